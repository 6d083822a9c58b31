load("//tools/rules:cc.bzl", "phi_library", "phi_test", "sources")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

TRANSITION_SYSTEM = [
    "space.h",
    "transition_system.h",
]

phi_library(
    name = "check",
    files = sources(exclude = TRANSITION_SYSTEM),
    linkopts = ["-pthread"],
    visibility = ["//visibility:public"],
    deps = [
        ":transition_system",
        "//fuzz/sim",
        "//fuzz/swarm",
        "//fuzz/trace",
        "//fuzz/util",
        "//lib/base",
        "//lib/core",
        "//lib/model",
        "//tools/third_party:absl_containers",
        "//tools/third_party:fmt",
        "//tools/third_party:xxhash",
    ],
)

# Apart from the checker, so that a worker with such a protocol need not compile that.
phi_library(
    name = "transition_system",
    files = TRANSITION_SYSTEM,
    visibility = ["//visibility:public"],
    deps = [
        "//fuzz/sim",
        "//lib/model",
    ],
)

phi_test(
    name = "check_test",
    deps = [
        ":check",
        ":transition_system",
        "//fuzz/trace",
        "//fuzz/util",
        "//lib:protocol",
    ],
)
