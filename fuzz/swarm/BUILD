load("//tools/rules:cc.bzl", "phi_library")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

phi_library(
    name = "swarm",
    deps = [
        "//fuzz/sim",
        "//lib/base",
        "//lib/model",
    ],
)
