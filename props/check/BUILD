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
        "//fuzz/check",
        "//fuzz/trace",
        "//fuzz/util",
        "//fuzz/zoo:applications",
        "//fuzz/zoo:classics",
        "//fuzz/zoo:consensus",
        "//fuzz/zoo:kv",
        "//lib:protocol",
        "//lib/base",
        "//lib/model",
        "//lib/phi",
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
        "//fuzz/check",
        "//fuzz/util",
        "//lib:protocol",
        "//lib/base",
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
        "//fuzz/check",
        "//fuzz/sim",
        "//fuzz/trace",
        "//fuzz/util",
        "//lib:protocol",
        "//lib/base",
        "//lib/model",
        "//lib/phi",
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
        "scribe.h",
        "server.h",
    ],
    copts = ["-O1"],
    deps = [
        "//fuzz/check",
        "//fuzz/sim",
        "//fuzz/swarm",
        "//fuzz/trace",
        "//fuzz/util",
        "//lib:protocol",
        "//lib/base",
        "//lib/core",
        "//lib/model",
        "//lib/phi",
    ],
)

phi_binary(
    name = "phi",
    testonly = True,
    deps = [
        "//fuzz/zoo:applications",
        "//fuzz/zoo:consensus",
        "//fuzz/zoo:toys",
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
