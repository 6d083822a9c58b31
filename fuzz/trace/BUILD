load("//tools/rules:cc.bzl", "phi_library", "phi_test")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

phi_library(
    name = "trace",
    deps = [
        "//fuzz/sim",
        "//fuzz/util",
        "//lib/base",
        "//lib/core",
        "//lib/model",
        "//tools/third_party:fmt",
    ],
)

phi_test(
    name = "trace_test",
    deps = [
        ":trace",
        "//fuzz/sim",
        "//fuzz/util",
        "//fuzz/zoo:toys",
        "//lib/base",
        "//lib/model",
    ],
)
