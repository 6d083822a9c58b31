load("//tools/rules:cc.bzl", "phi_library", "phi_test")

package(features = ["layering_check"])

phi_library(
    name = "host",
    srcs = glob(
        ["*.cc"],
        exclude = ["*_test.cc"],
    ),
    hdrs = glob(["*.h"]),
    visibility = ["//:__subpackages__"],
    deps = ["//lib/core"],
)

phi_test(
    name = "host_test",
    srcs = glob(["*_test.cc"]),
    deps = [
        ":host",
        "//lib/base",
        "//lib/core",
        "//lib/isolate:process",
        "//lib/model",
    ],
)
