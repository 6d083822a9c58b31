load("//tools/rules:cc.bzl", "COLD", "phi_binary", "phi_library", "phi_test", "sources")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

phi_library(
    name = "triage",
    copts = COLD,
    files = sources(exclude = [
        "make_failures.cc",
        "sample.*",
        "test_folder.h",
    ]),
    deps = [
        "//fuzz/isolate",
        "//fuzz/search",
        "//fuzz/sim",
        "//fuzz/trace",
        "//fuzz/util",
        "//lib/base",
        "//lib/core",
        "//lib/model",
        "//tools/third_party:fmt",
    ],
)

phi_library(
    name = "sample",
    files = glob(["sample.*"]),
    deps = [
        "//fuzz/sim",
        "//fuzz/swarm",
        "//fuzz/trace",
    ],
)

phi_binary(
    name = "make_failures",
    srcs = ["make_failures.cc"],
    copts = COLD,
    deps = [
        ":sample",
        "//fuzz/trace",
        "//fuzz/util",
        "//fuzz/zoo",
        "//tools/third_party:fmt",
    ],
)

phi_library(
    name = "test_folder",
    testonly = True,
    files = ["test_folder.h"],
    deps = ["//tools/third_party:gtest"],
)

phi_test(
    name = "triage_test",
    size = "medium",
    deps = [
        ":sample",
        ":test_folder",
        ":triage",
        "//fuzz/isolate",
        "//fuzz/trace",
        "//fuzz/util",
        "//fuzz/zoo",
        "//fuzz/zoo:common",
        "//fuzz/zoo:toys",
    ],
)
