load("//tools/rules:cc.bzl", "phi_library", "phi_test")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

# A program that searches also links the engines that it wants, from //fuzz/engines.
phi_library(
    name = "search",
    deps = [
        "//fuzz/isolate",
        "//fuzz/isolate:process",
        "//fuzz/sim",
        "//fuzz/swarm",
        "//fuzz/trace",
        "//fuzz/util",
        "//lib/base",
        "//lib/core",
        "//lib/model",
        "//tools/third_party:fmt",
    ],
)

# Apart, since it replaces operator new.
phi_test(
    name = "allocation_test",
    srcs = ["allocation_test.cc"],
    copts = [],
    deps = [
        "//fuzz/sim",
        "//fuzz/zoo:consensus",
        "//lib/base",
    ],
)

phi_test(
    name = "search_test",
    timeout = "moderate",
    srcs = [
        "ending_test.cc",
        "transitions_test.cc",
    ],
    deps = [
        ":search",
        "//fuzz/engines",
        "//fuzz/isolate",
        "//fuzz/trace",
        "//fuzz/zoo:classics",
        "//lib:protocol",
    ],
)
