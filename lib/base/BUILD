load("//tools/rules:cc.bzl", "phi_library")
load("//tools/rules:fuzz.bzl", "NO_COVERAGE")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

phi_library(
    name = "base",
    srcs = [
        "bits.cc",
        "files.cc",
        "hash.cc",
        "plain_text.cc",
        "scratch.cc",
        "words.cc",
    ],
    hdrs = [
        "bits.h",
        "descriptor.h",
        "files.h",
        "hash.h",
        "plain_text.h",
        "random.h",
        "scratch.h",
        "words.h",
    ],
    copts = NO_COVERAGE,
    deps = [
        "//lib/core",
        "//tools/third_party:fmt",
        "//tools/third_party:xxhash",
    ],
)
