load("//tools/rules:cc.bzl", "phi_library", "phi_test")

package(features = ["layering_check"])

phi_library(
    name = "survey",
    testonly = True,
    files = [
        "survey.cc",
        "survey.h",
    ],
    visibility = ["//fuzz/mutants:__pkg__"],
    deps = [
        "//fuzz/search",
        "//lib/base",
    ],
)

phi_test(
    name = "apps_test",
    srcs = glob(["*_test.cc"]) + ["wire.h"],
    deps = [
        ":survey",
        "//fuzz/sim",
        "//fuzz/zoo:applications",
        "//fuzz/zoo:consensus",
        "//lib/apps",
        "//lib/base",
        "//lib/core",
        "//lib/phi",
    ],
)
