load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/rules:cc.bzl", "phi_binary", "phi_library", "phi_test", "sources")

package(
    default_visibility = ["//tools:__subpackages__"],
    features = ["layering_check"],
)

# What `phi run` does.
phi_library(
    name = "run",
    files = sources(["."]),
    deps = [
        "//fuzz/isolate",
        "//fuzz/isolate:process",
        "//fuzz/sim",
        "//fuzz/trace",
        "//fuzz/util",
        "//lib/base",
        "//lib/core",
        "//lib/host",
        "//lib/model",
        "//lib/shm",
        "//tools/third_party:fmt",
    ],
)

phi_library(
    name = "consensus",
    files = sources(["consensus"]),
    deps = [
        ":run",
        "//fuzz/isolate:process",
        "//fuzz/sim",
        "//fuzz/trace",
        "//fuzz/zoo:consensus",
        "//lib/base",
        "//lib/core",
        "//lib/model",
        "//lib/phi",
        "//lib/shm",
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
        "//fuzz/isolate",
        "//fuzz/isolate:process",
        "//fuzz/trace",
        "//fuzz/zoo",
        "//lib:protocol",
    ],
)

phi_binary(
    name = "store_soak",
    srcs = ["soak/store.cc"],
    deps = [
        ":run",
        "//fuzz/trace",
        "//fuzz/util",
        "//fuzz/zoo:kv",
        "//lib/base",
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
        "//fuzz/isolate:process",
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
