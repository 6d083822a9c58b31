load("//tools/rules:cc.bzl", "phi_test")

package(features = ["layering_check"])

phi_test(
    name = "crash_test",
    size = "medium",
    srcs = ["crash_test.cc"],
    copts = ["-O1"],
    deps = [
        "//fuzz/check",
        "//lib:protocol",
        "//lib/host",
    ],
)
