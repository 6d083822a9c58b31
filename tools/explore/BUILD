load("//tools/rules:cc.bzl", "COLD", "phi_library")

package(
    default_visibility = ["//tools:__subpackages__"],
    features = ["layering_check"],
)

# Stepping through a run by hand.
phi_library(
    name = "explore",
    copts = COLD,
    deps = [
        "//fuzz/isolate",
        "//fuzz/sim",
        "//fuzz/swarm",
        "//fuzz/trace",
        "//lib/base",
        "//lib/core",
        "//lib/model",
        "//tools/console",
        "//tools/third_party:fmt",
    ],
)
