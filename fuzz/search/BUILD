load("//tools/rules:cc.bzl", "phi_library", "phi_test")
load("//tools/rules:fuzz.bzl", "NO_COVERAGE")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

# Choices, and the runs that they make.
phi_library(
    name = "schedule",
    srcs = [
        "fault_injector.cc",
        "feedback.cc",
        "schedule.cc",
        "transitions.cc",
    ],
    hdrs = [
        "fault_injector.h",
        "feedback.h",
        "schedule.h",
        "transitions.h",
    ],
    copts = NO_COVERAGE,
    deps = [
        "//lib/base",
        "//lib/model",
        "//lib/sim:simulator",
    ],
)

phi_library(
    name = "corpus_folder",
    srcs = ["corpus_folder.cc"],
    hdrs = ["corpus_folder.h"],
    deps = [
        ":schedule",
        "//lib/base",
        "//lib/sim:simulator",
        "//tools/third_party:fmt",
    ],
)

phi_library(
    name = "engine",
    srcs = ["engine.cc"],
    hdrs = [
        "engine.h",
        "quota.h",
    ],
    copts = NO_COVERAGE,
    deps = [
        "//lib/base",
        "//lib/core",
        "//lib/isolate",
        "//lib/isolate:process",
        "//lib/sim:simulator",
        "//lib/trace",
        "//tools/third_party:fmt",
    ],
)

# A program that searches also links the engines that it wants, from //fuzz/engines.
phi_library(
    name = "search",
    srcs = ["search.cc"],
    hdrs = ["search.h"],
    deps = [
        ":engine",
        "//lib/base",
        "//lib/isolate",
        "//lib/model",
        "//lib/sim:simulator",
        "//lib/trace",
        "//tools/third_party:fmt",
    ],
)

phi_test(
    name = "allocation_test",
    srcs = ["allocation_test.cc"],
    optimize = True,
    deps = [
        "//fuzz/zoo/phi",
        "//lib/base",
        "//lib/sim:simulator",
    ],
)

phi_test(
    name = "transitions_test",
    srcs = ["transitions_test.cc"],
    deps = [
        ":schedule",
        "//fuzz/zoo/paxos",
        "//lib/trace",
    ],
)

phi_test(
    name = "ending_test",
    timeout = "moderate",
    srcs = ["ending_test.cc"],
    deps = [
        ":search",
        "//fuzz/engines",
        "//lib:protocol",
        "//lib/isolate",
    ],
)
