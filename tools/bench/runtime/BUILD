load("//tools/rules:cc.bzl", "phi_binary", "phi_library")

package(features = ["layering_check"])

phi_library(
    name = "socket_link",
    srcs = ["socket_link.cc"],
    hdrs = ["socket_link.h"],
    deps = [
        "//lib/core",
        "//lib/shm",
    ],
)

phi_binary(
    name = "runtime",
    srcs = ["runtime.cc"],
    deps = [
        ":socket_link",
        "//lib:phi",
        "//lib/isolate:process",
        "//tools/third_party:fmt",
    ],
)

phi_binary(
    name = "store",
    srcs = ["store.cc"],
    deps = [
        ":socket_link",
        "//fuzz/zoo/kv",
        "//lib/base",
        "//lib/core",
        "//lib/host",
        "//lib/isolate:process",
        "//lib/model",
        "//lib/shm",
        "//tools/third_party:fmt",
    ],
)
