load("//tools/rules:cc.bzl", "phi_binary", "phi_library")

package(features = ["layering_check"])

phi_library(
    name = "socket_link",
    files = [
        "socket_link.cc",
        "socket_link.h",
    ],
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
        "//fuzz/isolate:process",
        "//lib:phi",
        "//tools/third_party:fmt",
    ],
)

phi_binary(
    name = "store",
    srcs = ["store.cc"],
    deps = [
        ":socket_link",
        "//fuzz/isolate:process",
        "//fuzz/util",
        "//fuzz/zoo:kv",
        "//lib/core",
        "//lib/host",
        "//lib/model",
        "//lib/shm",
        "//tools/third_party:fmt",
    ],
)
