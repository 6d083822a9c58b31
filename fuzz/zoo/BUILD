load("//tools/rules:cc.bzl", "phi_library", "phi_test", "sources")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

phi_library(
    name = "common",
    files = sources(["common"]),
    deps = [
        "//lib:protocol",
        "//lib/apps",
        "//lib/core",
        "//lib/phi",
        "//tools/third_party:fmt",
    ],
)

# Templates over the node, so that the mutants are held to the very same properties.
PROPERTIES = glob(
    ["*/properties.h"],
    exclude = ["commit/*"],
)

phi_library(
    name = "properties",
    files = PROPERTIES,
    deps = [
        ":common",
        "//lib:protocol",
        "//lib/apps",
    ],
)

# The library's protocols, with their properties.
phi_library(
    name = "consensus",
    files = sources(
        [
            "coin",
            "lattice",
            "phi",
        ],
        exclude = PROPERTIES,
    ),
    deps = [
        ":common",
        ":properties",
        "//lib:protocol",
        "//lib/phi",
    ],
    alwayslink = True,
)

phi_library(
    name = "applications",
    files = sources(
        [
            "broadcast",
            "replication",
            "transaction",
        ],
        exclude = PROPERTIES,
    ),
    deps = [
        ":common",
        ":properties",
        "//lib/apps",
    ],
    alwayslink = True,
)

# Known protocols, each with faults that can be switched on.
phi_library(
    name = "classics",
    files = sources([
        "abd",
        "commit",
        "isr",
        "paxos",
        "rb",
        "readq",
        "tla_two_phase",
        "vr",
        "zab",
    ]),
    deps = [
        ":common",
        "//fuzz/check:transition_system",
        "//lib:protocol",
        "//tools/third_party:fmt",
    ],
    alwayslink = True,
)

phi_library(
    name = "raft",
    files = sources(["raft"]),
    deps = [
        ":common",
        "//lib:protocol",
        "//tools/third_party:fmt",
    ],
    alwayslink = True,
)

phi_library(
    name = "kv",
    files = sources(["kv"]),
    deps = [
        ":common",
        "//fuzz/util",
        "//lib:protocol",
        "//lib/base",
        "//tools/third_party:fmt",
    ],
    alwayslink = True,
)

phi_library(
    name = "zoo",
    files = [],
    deps = [
        ":applications",
        ":classics",
        ":consensus",
        ":kv",
        ":raft",
    ],
)

# For the tests of the simulator and the engines.
phi_library(
    name = "toys",
    testonly = True,
    files = sources(["toys"]),
    deps = [
        "//fuzz/trace",
        "//lib/base",
        "//lib/model",
    ],
    alwayslink = True,
)

filegroup(
    name = "coin_witnesses",
    srcs = glob(["coin/witnesses/*.trace"]),
)

exports_files(glob(["*/mutants.txt"]))

phi_test(
    name = "zoo_test",
    size = "medium",
    data = ["//corpus/zoo"],
    deps = [
        ":classics",
        ":common",
        ":kv",
        ":raft",
        "//fuzz/engines",
        "//fuzz/search",
        "//fuzz/sim",
        "//fuzz/trace",
        "//lib/model",
    ],
)
