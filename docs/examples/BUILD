load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/rules:cc.bzl", "phi_binary")

exports_files(
    ["agree.cc"],
    visibility = ["//docs/readme:__pkg__"],
)

phi_binary(
    name = "agree",
    srcs = ["agree.cc"],
    visibility = ["//tools/run:__pkg__"],
    deps = ["//lib:phi"],
)

phi_binary(
    name = "shared_store",
    srcs = ["shared_store.cc"],
    deps = ["//lib:phi"],
)

sh_test(
    name = "shared_memory_test",
    size = "small",
    srcs = ["shared_memory_test.sh"],
    args = [
        "$(location :agree)",
        "$(location :shared_store)",
    ],
    data = [
        "test_common.sh",
        ":agree",
        ":shared_store",
    ],
)

phi_binary(
    name = "ordered_log",
    srcs = ["ordered_log.cc"],
    deps = ["//lib:phi"],
)

phi_binary(
    name = "transaction",
    srcs = ["transaction.cc"],
    deps = ["//lib:phi"],
)

sh_test(
    name = "applications_test",
    size = "small",
    srcs = ["applications_test.sh"],
    args = [
        "$(location :ordered_log)",
        "$(location :transaction)",
    ],
    data = [
        "test_common.sh",
        ":ordered_log",
        ":transaction",
    ],
)

phi_binary(
    name = "counter",
    srcs = ["counter.cc"],
    deps = [
        "//lib:phi",
        "//lib:protocol",
    ],
)

sh_test(
    name = "counter_test",
    size = "small",
    srcs = ["counter_test.sh"],
    args = ["$(location :counter)"],
    data = [":counter"],
)
