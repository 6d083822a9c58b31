# The parts of phi_protocol's targets that are the same for every protocol. They are public only
# because the macro names them from other workspaces.

load("//tools/rules:cc.bzl", "UNOPTIMIZED", "phi_library")

package(
    default_visibility = ["//visibility:public"],
    features = ["layering_check"],
)

phi_library(
    name = "plan",
    files = ["plan.h"],
)

phi_library(
    name = "fuzzer",
    files = ["fuzzer.cc"],
    deps = [
        ":plan",
        "//fuzz/engines/libfuzzer:entry_points",
    ],
    alwayslink = True,
)

phi_library(
    name = "main",
    testonly = True,
    copts = UNOPTIMIZED,
    files = [
        "corpus.cc",
        "corpus.h",
        "main.cc",
    ],
    deps = [
        ":plan",
        "//fuzz/engines/rapidcheck",
        "//fuzz/isolate",
        "//fuzz/search",
        "//fuzz/trace",
        "//fuzz/util",
        "//lib/base",
        "//props/testing",
        "//props/testing:header",
        "//tools/third_party:fmt",
        "//tools/third_party:gtest",
    ],
    alwayslink = True,
)

exports_files(["plan.h"])
