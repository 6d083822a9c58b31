load("//tools/rules:archive.bzl", "static_archive")
load("//tools/rules:cc.bzl", "phi_library")

package(features = ["layering_check"])

# libphi.a: what users link. It needs only the standard library and Linux.
static_archive(
    name = "phi",
    visibility = ["//visibility:public"],
    deps = [":umbrella"],
)

phi_library(
    name = "umbrella",
    files = ["phi.h"],
    visibility = ["//tools:__subpackages__"],
    deps = [
        "//lib/apps",
        "//lib/core",
        "//lib/host",
        "//lib/phi",
        "//lib/shm",
    ],
)

# What a protocol under test includes.
phi_library(
    name = "protocol",
    files = [
        "properties.h",
        "protocol.h",
    ],
    visibility = ["//visibility:public"],
    deps = [
        "//lib/core",
        "//lib/history",
        "//lib/model",
        "//lib/properties",
        "//lib/wrap",
    ],
)
