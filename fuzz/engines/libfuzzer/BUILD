load("//tools/rules:cc.bzl", "phi_library", "sources")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

# The engine, which starts a worker, and what both sides know.
phi_library(
    name = "libfuzzer",
    files = sources(exclude = [
        "any_target.cc",
        "entry_points.cc",
        "target.h",
    ]),
    deps = [
        "//fuzz/isolate",
        "//fuzz/search",
        "//fuzz/swarm",
        "//lib/base",
        "//tools/third_party:fmt",
    ],
    alwayslink = True,
)

# All of a libFuzzer binary but its protocols and its default_target().
phi_library(
    name = "entry_points",
    files = [
        "entry_points.cc",
        "target.h",
    ],
    deps = [
        ":libfuzzer",
        "//fuzz/isolate",
        "//fuzz/search",
        "//fuzz/sim",
        "//fuzz/trace",
        "//fuzz/util",
        "//lib/base",
        "//lib/model",
        "//tools/third_party:fmt",
    ],
    alwayslink = True,
)

phi_library(
    name = "worker",
    files = ["any_target.cc"],
    visibility = ["//visibility:public"],
    deps = [":entry_points"],
    alwayslink = True,
)
