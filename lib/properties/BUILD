load("//tools/rules:cc.bzl", "phi_library", "phi_test")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

phi_library(
    name = "properties",
    deps = [
        "//lib/core",
        "//lib/model",
    ],
)

phi_test(
    name = "properties_test",
    deps = [
        "//fuzz/trace",
        "//lib:protocol",
    ],
)
