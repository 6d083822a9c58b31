load("//tools/rules:cc.bzl", "phi_library", "phi_test")

package(features = ["layering_check"])

phi_library(
    name = "phi",
    # Not the simulator, the checker or the runtime: they never name Φ.
    visibility = [
        "//fuzz:__subpackages__",
        "//lib:__pkg__",
        "//lib/apps:__pkg__",
        "//lib/shm/tests:__pkg__",
        "//props:__subpackages__",
        "//tools:__subpackages__",
    ],
    deps = ["//lib/core"],
)

phi_test(
    name = "phi_test",
    srcs = ["phi_test.cc"],
    deps = [":phi"],
)

exports_files(
    glob(["*.h"]),
    visibility = ["//fuzz/mutants:__pkg__"],
)
