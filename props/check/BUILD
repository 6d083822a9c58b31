load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/rules:cc.bzl", "phi_binary", "phi_test")

package(features = ["layering_check"])

phi_test(
    name = "check_test",
    size = "medium",
    srcs = [
        "census.h",
        "protocols_test.cc",
        "random_protocol.h",
        "random_test.cc",
    ],
    copts = ["-O1"],
    deps = [
        "//fuzz/zoo:library",
        "//fuzz/zoo/tla_two_phase",
        "//lib:protocol",
        "//lib/base",
        "//lib/check",
        "//lib/model",
        "//lib/phi",
        "//lib/sim:simulator",
        "//lib/trace",
    ],
)

phi_test(
    name = "monotonic_test",
    size = "medium",
    srcs = [
        "census.h",
        "drifter.h",
        "monotonic_test.cc",
    ],
    copts = ["-O1"],
    deps = [
        "//lib:protocol",
        "//lib/base",
        "//lib/check",
        "//lib/model",
    ],
)

phi_test(
    name = "lockstep_test",
    size = "medium",
    srcs = [
        "device_node.h",
        "lockstep_test.cc",
        "random_protocol.h",
        "snapshot.h",
    ],
    copts = ["-O1"],
    deps = [
        "//lib:protocol",
        "//lib/base",
        "//lib/check",
        "//lib/model",
        "//lib/phi",
        "//lib/sim:simulator",
        "//lib/trace",
        "//tools/third_party:fmt",
    ],
)

phi_test(
    name = "reference_test",
    size = "medium",
    srcs = [
        "census.h",
        "device_node.h",
        "drifter.h",
        "random_protocol.h",
        "reference.cc",
        "reference.h",
        "reference_test.cc",
    ],
    copts = ["-O1"],
    deps = [
        "//lib:protocol",
        "//lib/base",
        "//lib/check",
        "//lib/core",
        "//lib/model",
        "//lib/phi",
        "//lib/sim:simulator",
        "//lib/trace",
    ],
)

phi_binary(
    name = "phi",
    testonly = True,
    deps = [
        "//fuzz/zoo:library",
        "//lib/sim:toy_protocols",
        "//tools/cli",
    ],
)

sh_test(
    name = "command_test",
    size = "small",
    srcs = ["command_test.sh"],
    args = ["$(rootpath :phi)"],
    data = [":phi"],
)
