load("//tools/rules:cc.bzl", "UNOPTIMIZED", "phi_library", "sources")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

# What phi/testing.h and the tests of phi_protocol do. It waits for child processes.
phi_library(
    name = "testing",
    testonly = True,
    copts = UNOPTIMIZED,
    files = sources(["."]),
    deps = [
        ":header",
        "//fuzz/check",
        "//fuzz/engines",
        "//fuzz/isolate",
        "//fuzz/isolate:checker",
        "//fuzz/isolate:symbols",
        "//fuzz/search",
        "//fuzz/trace",
        "//fuzz/triage",
        "//fuzz/util",
        "//lib/base",
        "//lib/core",
        "//lib/model",
        "//tools/third_party:fmt",
    ],
)

phi_library(
    name = "header",
    testonly = True,
    files = ["phi/testing.h"],
    strip_include_prefix = "/props/testing",
    deps = [
        "//lib:protocol",
        "//tools/third_party:gtest",
    ],
)

exports_files(["phi/testing.h"])
