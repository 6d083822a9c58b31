load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/rules:cc.bzl", "COLD", "phi_library")

package(
    default_visibility = ["//tools:__subpackages__"],
    features = ["layering_check"],
)

phi_library(
    name = "suite",
    copts = COLD,
    deps = [
        "//fuzz/check",
        "//fuzz/isolate",
        "//fuzz/isolate:checker",
        "//fuzz/trace",
        "//lib/base",
        "//lib/model",
        "//props:verdicts",
        "//tools/console",
        "//tools/third_party:fmt",
    ],
)

sh_test(
    name = "suite_test",
    size = "medium",
    srcs = ["suite_test.sh"],
    args = ["$(rootpath //tools:phi)"],
    data = ["//tools:phi"],
    tags = ["libfuzzer"],
)
