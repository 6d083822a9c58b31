load("//tools/rules:cc.bzl", "phi_library", "phi_test", "sources")

package(features = ["layering_check"])

phi_library(
    name = "shm",
    files = sources(exclude = ["testing.h"]),
    linkopts = ["-pthread"],
    visibility = [
        "//lib:__pkg__",
        "//lib/shm/tests:__pkg__",
        "//tools:__subpackages__",
    ],
    deps = [
        "//lib/core",
        "//lib/host",
    ],
)

phi_library(
    name = "testing",
    testonly = True,
    files = ["testing.h"],
    visibility = [":__subpackages__"],
    deps = [
        ":shm",
        "//tools/third_party:gtest",
    ],
)

# The layer of bytes. Tests that run protocols are in tests/.
phi_test(
    name = "shm_test",
    timeout = "moderate",
    srcs = glob(["*_test.cc"]),
    deps = [
        ":shm",
        ":testing",
        "//fuzz/isolate:process",
    ],
)
