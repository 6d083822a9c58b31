load("@rules_cc//cc:defs.bzl", "cc_test")
load("//tools/rules:cc.bzl", "COPTS", "UNOPTIMIZED", "phi_library", "phi_test")

package(features = ["layering_check"])

phi_library(
    name = "core",
    visibility = ["//:__subpackages__"],
)

phi_test(
    name = "core_test",
    srcs = ["core_test.cc"],
    deps = [":core"],
)

# A char is unsigned on aarch64. The precompiled header is built without that flag.
cc_test(
    name = "unsigned_char_test",
    size = "small",
    srcs = ["core_test.cc"],
    args = ["--gtest_filter=Codec.*"],
    copts = COPTS + UNOPTIMIZED + ["-funsigned-char"],
    linkstatic = True,
    deps = [
        ":core",
        "//tools/third_party:gtest_main",
    ],
)
