load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/rules:cc.bzl", "phi_binary", "phi_library", "phi_test")

package(
    default_visibility = ["//tools:__subpackages__"],
    features = ["layering_check"],
)

# What `phi run` does.
phi_library(
    name = "run",
    srcs = glob(
        ["*.cc"],
        exclude = ["*_test.cc"],
    ),
    hdrs = glob(["*.h"]),
    deps = [
        "//lib/base",
        "//lib/core",
        "//lib/host",
        "//lib/isolate",
        "//lib/isolate:process",
        "//lib/model",
        "//lib/shm",
        "//lib/sim:simulator",
        "//lib/trace",
        "//tools/third_party:fmt",
    ],
)

phi_library(
    name = "consensus",
    srcs = glob(
        ["consensus/*.cc"],
        exclude = ["consensus/*_test.cc"],
    ),
    hdrs = glob(["consensus/*.h"]),
    deps = [
        ":run",
        "//fuzz/zoo/coin",
        "//fuzz/zoo/lattice",
        "//fuzz/zoo/phi",
        "//lib/base",
        "//lib/core",
        "//lib/isolate:process",
        "//lib/model",
        "//lib/phi",
        "//lib/shm",
        "//lib/sim:simulator",
        "//tools/third_party:fmt",
    ],
    alwayslink = True,
)

phi_test(
    name = "run_test",
    timeout = "moderate",
    srcs = glob([
        "*_test.cc",
        "consensus/*_test.cc",
    ]),
    deps = [
        ":consensus",
        ":run",
        "//fuzz/zoo",
        "//lib:protocol",
        "//lib/isolate",
        "//lib/isolate:process",
        "//lib/trace",
    ],
)

phi_binary(
    name = "store_soak",
    srcs = ["soak/store.cc"],
    deps = [
        ":run",
        "//fuzz/zoo/kv",
        "//lib/base",
        "//lib/trace",
        "//tools/third_party:fmt",
    ],
)

sh_test(
    name = "store_soak_test",
    size = "small",
    timeout = "moderate",
    srcs = ["soak/store_test.sh"],
    args = ["$(location :store_soak)"],
    data = [":store_soak"],
)

phi_binary(
    name = "soak",
    srcs = ["soak/consensus.cc"],
    deps = [
        "//lib/isolate:process",
        "//lib/phi",
        "//lib/shm",
        "//tools/third_party:fmt",
    ],
)

sh_test(
    name = "soak_test",
    size = "small",
    timeout = "moderate",
    srcs = ["soak/consensus_test.sh"],
    args = ["$(location :soak)"],
    data = [":soak"],
)

sh_test(
    name = "command_test",
    size = "small",
    srcs = ["command_test.sh"],
    args = [
        "$(location //tools:phi)",
        "$(location //docs/examples:agree)",
    ],
    data = [
        "//docs/examples:agree",
        "//tools:phi",
    ],
)
