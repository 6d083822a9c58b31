load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/rules:command.bzl", "subcommand")

package(features = ["layering_check"])

subcommand(
    name = "suite",
    srcs = [
        "claims.h",
        "json.cc",
        "layout.cc",
        "layout.h",
        "present.cc",
        "survey.cc",
    ],
    hdrs = [
        "present.h",
        "survey.h",
    ],
    visibility = ["//tools/cli:__pkg__"],
    deps = [
        "//lib/base",
        "//lib/check",
        "//lib/isolate",
        "//lib/isolate:checker",
        "//lib/model",
        "//lib/trace",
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
