load("//tools/rules:cc.bzl", "phi_library", "phi_test")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

phi_library(
    name = "check",
    srcs = glob(
        ["**/*.cc"],
        exclude = ["*_test.cc"],
    ),
    hdrs = glob(
        ["**/*.h"],
        exclude = [
            "bare.h",
            "space.h",
            "transition_system.h",
        ],
    ),
    linkopts = ["-pthread"],
    deps = [
        ":transition_system",
        "//lib/base",
        "//lib/compat:sim",
        "//lib/core",
        "//lib/model",
        "//lib/sim:simulator",
        "//lib/trace",
        "//tools/third_party:absl_containers",
        "//tools/third_party:fmt",
        "//tools/third_party:xxhash",
    ],
)

# What a bare transition system includes.
phi_library(
    name = "transition_system",
    hdrs = [
        "bare.h",
        "space.h",
        "transition_system.h",
    ],
    visibility = ["//visibility:public"],
    deps = [
        "//lib/compat:model",
        "//lib/model",
        "//lib/sim:simulator",
    ],
)

phi_test(
    name = "check_test",
    srcs = [
        "check_test.cc",
        "field_watch_test.cc",
        "memory_test.cc",
    ],
    deps = [
        ":check",
        ":transition_system",
        "//lib:protocol",
        "//lib/base",
        "//lib/trace",
    ],
)
