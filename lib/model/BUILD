load("//tools/rules:cc.bzl", "phi_library")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

phi_library(
    name = "model",
    srcs = glob(
        ["*.cc"],
        exclude = ["*_test.cc"],
    ),
    hdrs = glob(["*.h"]),
    deps = [
        "//lib/base",
        "//lib/core",
        "//lib/history",
        "//lib/host",
        "//tools/third_party:fmt",
    ],
)
