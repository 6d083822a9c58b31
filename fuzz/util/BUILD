load("//tools/rules:cc.bzl", "phi_library")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

phi_library(
    name = "util",
    deps = [
        "//lib/host",
        "//tools/third_party:fmt",
        "//tools/third_party:xxhash",
    ],
)
