load("//tools/rules:cc.bzl", "phi_library", "phi_test")

package(features = ["layering_check"])

phi_library(
    name = "host",
    srcs = glob(
        ["*.cc"],
        exclude = ["*_test.cc"],
    ),
    hdrs = glob(
        ["*.h"],
        exclude = ["testing.h"],
    ),
    visibility = ["//:__subpackages__"],
    deps = ["//lib/core"],
)

phi_library(
    name = "testing",
    testonly = True,
    hdrs = ["testing.h"],
    deps = [
        ":host",
        "//tools/third_party:gtest",
    ],
)

phi_test(
    name = "host_test",
    srcs = glob(["*_test.cc"]),
    deps = [
        ":host",
        ":testing",
        "//lib/base",
        "//lib/core",
        "//lib/isolate:process",
        "//lib/model",
    ],
)
