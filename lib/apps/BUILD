load("//tools/rules:cc.bzl", "phi_library")

package(features = ["layering_check"])

phi_library(
    name = "apps",
    visibility = [
        "//docs/examples:__pkg__",
        "//fuzz:__subpackages__",
        "//lib:__pkg__",
        "//lib/shm/tests:__pkg__",
        "//props:__subpackages__",
        "//tools:__subpackages__",
    ],
    deps = [
        "//lib/core",
        "//lib/phi",
    ],
)

exports_files(
    glob([
        "*.h",
        "*.cc",
    ]),
    visibility = ["//fuzz/mutants:__pkg__"],
)
