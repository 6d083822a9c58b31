load("//tools/rules:cc.bzl", "phi_library", "phi_test")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

# Each kind of step registers itself.
phi_library(
    name = "sim",
    deps = [
        "//fuzz/util",
        "//lib/base",
        "//lib/core",
        "//lib/host",
        "//lib/model",
        "//tools/third_party:fmt",
    ],
    alwayslink = True,
)

phi_test(
    name = "sim_test",
    deps = [
        ":sim",
        "//fuzz/swarm",
        "//fuzz/trace",
        "//fuzz/zoo",
        "//lib:protocol",
        "//lib/base",
    ],
)
