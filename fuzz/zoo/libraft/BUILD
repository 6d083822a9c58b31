load("//tools/rules:cc.bzl", "phi_library", "phi_test")

# No layering_check: it knows only the system headers that were there at the first build.
package(default_visibility = ["//:__subpackages__"])

# Optional: it needs the package group `libraft` of tools/toolchain/packages.txt.
phi_library(
    name = "libraft",
    linkopts = ["-lraft"],
    tags = ["manual"],
    deps = [
        "//fuzz/util",
        "//fuzz/zoo:common",
        "//lib:protocol",
        "//lib/base",
        "//tools/third_party:fmt",
    ],
    alwayslink = True,
)

phi_test(
    name = "fixture_test",
    srcs = [
        "api.h",
        "fixture_test.cc",
    ],
    linkopts = ["-lraft"],
    tags = ["manual"],
)
