load("//tools/rules:cc.bzl", "phi_library", "phi_test")
load("//tools/rules:fuzz.bzl", "NO_COVERAGE")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

# It needs no simulator, so the tests of lib/shm and `phi run` can use it.
phi_library(
    name = "process",
    srcs = ["process.cc"],
    hdrs = ["process.h"],
    copts = NO_COVERAGE,
)

phi_library(
    name = "isolate",
    srcs = [
        "autopsy.cc",
        "backtrace.cc",
        "capture.cc",
        "child.cc",
        "death.cc",
        "hosted.cc",
        "in_child.cc",
        "in_process.cc",
        "pool.cc",
        "replay.cc",
        "scheduling.cc",
        "stop.cc",
        "trouble.cc",
    ],
    hdrs = [
        "autopsy.h",
        "backtrace.h",
        "capture.h",
        "channel.h",
        "child.h",
        "death.h",
        "hosted.h",
        "in_child.h",
        "in_process.h",
        "pool.h",
        "replay.h",
        "run.h",
        "scheduling.h",
        "stop.h",
        "trouble.h",
    ],
    copts = NO_COVERAGE,
    deps = [
        ":process",
        "//lib/base",
        "//lib/core",
        "//lib/sim:simulator",
        "//lib/trace",
        "//tools/third_party:fmt",
    ],
)

# Apart from :isolate, which libFuzzer targets link.
phi_library(
    name = "checker",
    srcs = ["checker.cc"],
    hdrs = ["checker.h"],
    deps = [
        ":isolate",
        "//lib/check",
        "//lib/sim:simulator",
        "//lib/trace",
    ],
)

phi_test(
    name = "isolate_test",
    srcs = [
        "isolate_test.cc",
        "trouble_test.cc",
    ],
    deps = [
        ":checker",
        ":isolate",
        ":process",
        "//lib:protocol",
        "//lib/sim:simulator",
        "//lib/sim:toy_protocols",
    ],
)
