load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools:phi.bzl", "phi_protocol")
load("//tools/rules:cc.bzl", "UNOPTIMIZED", "phi_binary", "phi_library", "phi_test")
load("//tools/rules:variant.bzl", "variant")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

phi_library(
    name = "talker_header",
    files = ["talker.h"],
    visibility = ["//props:__pkg__"],
    deps = ["//lib:protocol"],
)

# Its tests fail, as :habits_test wants them to.
phi_protocol(
    name = "faulty",
    corpus = glob(["testdata/*"]),
    exhaustive = [
        "--option fault=none",
        "--option fault=disagree",
        "--option fault=abort",
        "--option fault=fixed",
    ],
    function = "phi::testing::faulty",
    hdr = "faulty.h",
    known = {"--option fault=fixed": ["agreement"]},
    runs = 300,
    settings = ["--option fault=" + fault for fault in [
        "disagree",
        "none",
        "abort",
        "overflow",
        "fixed",
    ]],
    tags = ["manual"],
    visibility = ["//visibility:private"],
)

# Built as phi_protocol builds a protocol, but with no worker and no tests, which are slow to build.
variant(
    name = "debuggable_talker",
    base = ["//lib:protocol"],
    kind = "debug",
    subject = [":talker"],
    visibility = ["//visibility:private"],
)

phi_library(
    name = "talker",
    files = ["talker.cc"],
    tags = ["manual"],
    visibility = ["//visibility:private"],
    deps = [":talker_header"],
    alwayslink = True,
)

phi_binary(
    name = "talker_phi",
    visibility = ["//tools:__subpackages__"],
    deps = [
        ":debuggable_talker",
        "//tools/cli",
    ],
)

sh_test(
    name = "habits_test",
    size = "small",
    srcs = ["habits_test.sh"],
    data = [
        ":faulty_corpus_test",
        ":faulty_exhaustive_test",
        ":faulty_fuzzer",
        ":faulty_libfuzzer_test",
        ":faulty_phi",
        ":faulty_phi-worker",
        ":faulty_rapidcheck_test",
        "//tools/rules:fuzz_test.sh",
    ],
    tags = ["libfuzzer"],
)

exports_files(["talker.h"])

phi_test(
    name = "testing_test",
    copts = UNOPTIMIZED + ["-UNDEBUG"],
    deps = [
        ":talker_header",
        "//props:testing",
    ],
)
