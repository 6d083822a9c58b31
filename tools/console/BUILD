load("//tools/rules:cc.bzl", "COLD", "phi_library")

package(
    default_visibility = ["//tools:__subpackages__"],
    features = ["layering_check"],
)

# What the commands print.
phi_library(
    name = "console",
    copts = COLD,
    deps = [
        "//fuzz/trace",
        "//fuzz/util",
        "//lib/base",
        "//lib/core",
        "//lib/model",
        "//tools/third_party:fmt",
        "//tools/third_party:json",
    ],
)
