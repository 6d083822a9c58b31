load("//tools/rules:cc.bzl", "phi_library")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

phi_library(
    name = "rapidcheck",
    deps = [
        "//fuzz/search",
        "//fuzz/swarm",
        "//lib/base",
        "//lib/core",
        "//lib/model",
        "//tools/third_party:rapidcheck",
    ],
    alwayslink = True,
)
