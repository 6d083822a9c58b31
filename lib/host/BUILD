load("//tools/rules:cc.bzl", "phi_library", "phi_test", "sources")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

phi_library(
    name = "host",
    files = sources(exclude = ["testing.h"]),
    deps = ["//lib/core"],
)

phi_library(
    name = "testing",
    testonly = True,
    files = ["testing.h"],
    deps = [
        ":host",
        "//tools/third_party:gtest",
    ],
)

phi_test(
    name = "host_test",
    deps = [
        ":host",
        ":testing",
        "//fuzz/isolate:process",
        "//fuzz/util",
        "//lib/base",
        "//lib/core",
        "//lib/model",
    ],
)
