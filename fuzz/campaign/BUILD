load("//tools/rules:cc.bzl", "phi_library", "phi_test")

package(
    default_visibility = ["//tools:__subpackages__"],
    features = ["layering_check"],
)

# These wait for files and processes, so they are built to compile quickly.
COLD = [
    "-O1",
    "-fno-inline-functions",
]

phi_library(
    name = "state",
    srcs = [
        "layout.cc",
        "state.cc",
    ],
    hdrs = [
        "layout.h",
        "state.h",
    ],
    copts = COLD,
    deps = [
        "//lib/base",
        "//lib/core",
        "//lib/trace",
        "//tools/third_party:fmt",
    ],
)

phi_library(
    name = "corpus",
    srcs = ["corpus.cc"],
    hdrs = ["corpus.h"],
    deps = [
        "//fuzz/search:corpus_folder",
        "//fuzz/search:schedule",
        "//lib/base",
        "//lib/isolate",
        "//lib/model",
        "//tools/third_party:fmt",
    ],
)

phi_library(
    name = "campaign",
    srcs = [
        "campaign.cc",
        "findings.cc",
        "outbox.cc",
        "slice.cc",
        "store.cc",
        "targets.cc",
    ],
    hdrs = [
        "campaign.h",
        "findings.h",
        "outbox.h",
        "scheduler.h",
        "slice.h",
        "store.h",
        "targets.h",
    ],
    copts = COLD,
    deps = [
        ":corpus",
        ":state",
        "//fuzz/search",
        "//fuzz/search:engine",
        "//fuzz/triage",
        "//fuzz/triage:cause",
        "//fuzz/triage:inputs",
        "//lib/base",
        "//lib/isolate",
        "//lib/model",
        "//lib/trace",
        "//tools/third_party:fmt",
    ],
)

phi_test(
    name = "campaign_test",
    size = "medium",
    srcs = [
        "campaign_test.cc",
        "parts_test.cc",
        "scratch_test.cc",
    ],
    deps = [
        ":campaign",
        ":corpus",
        ":state",
        "//fuzz/engines",
        "//fuzz/triage",
        "//fuzz/triage:inputs",
        "//fuzz/triage:test_folder",
        "//lib/base",
        "//lib/isolate",
        "//lib/sim:toy_protocols",
    ],
)
