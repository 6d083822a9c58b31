load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/rules:cc.bzl", "phi_binary", "phi_library", "phi_test")

package(
    default_visibility = ["//tools:__subpackages__"],
    features = ["layering_check"],
)

# What `phi run` does.
phi_library(
    name = "run",
    srcs = [
        "journal.cc",
        "judge.cc",
        "member.cc",
        "protocols.cc",
        "run.cc",
        "witness.cc",
    ],
    hdrs = [
        "journal.h",
        "judge.h",
        "member.h",
        "protocols.h",
        "run.h",
        "scenario.h",
        "witness.h",
    ],
    deps = [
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
        "//lib/trace",
        "//tools/third_party:fmt",
    ],
)

phi_test(
    name = "run_test",
    timeout = "moderate",
    srcs = ["run_test.cc"],
    deps = [
        ":run",
        "//lib/isolate:process",
        "//lib/trace",
    ],
)

phi_binary(
    name = "soak",
    srcs = ["soak.cc"],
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
    srcs = ["soak_test.sh"],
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
