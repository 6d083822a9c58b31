# The parts of phi_protocol's targets that are the same for every protocol. They are public only
# because the macro names them from other workspaces.

load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools:phi.bzl", "phi_protocol")
load("//tools/rules:cc.bzl", "phi_binary", "phi_library")
load("//tools/rules:debuggable.bzl", "debuggable")

package(
    default_visibility = ["//visibility:public"],
    features = ["layering_check"],
)

# These wait for child processes, so optimising them would only cost time.
UNOPTIMIZED = [
    "-O0",
    "-U_FORTIFY_SOURCE",
]

phi_library(
    name = "plan",
    hdrs = ["plan.h"],
)

phi_library(
    name = "fuzzer",
    srcs = ["fuzzer.cc"],
    tags = ["manual"],
    deps = [
        ":plan",
        "//fuzz/engines/libfuzzer:entry_points",
    ],
    alwayslink = True,
)

phi_library(
    name = "outputs",
    srcs = ["outputs.cc"],
    hdrs = ["outputs.h"],
    visibility = ["//:__subpackages__"],
    deps = [
        "//lib/base",
        "//lib/model",
        "//lib/sim",
        "//tools/third_party:fmt",
    ],
)

phi_library(
    name = "harness",
    testonly = True,
    srcs = ["harness.cc"],
    hdrs = ["harness.h"],
    copts = UNOPTIMIZED,
    visibility = ["//tools/package:__pkg__"],
    deps = [
        ":outputs",
        ":plan",
        "//fuzz/engines",
        "//fuzz/search",
        "//fuzz/triage:cause",
        "//lib/base",
        "//lib/trace",
        "//tools/third_party:fmt",
        "//tools/third_party:gtest",
    ],
)

phi_library(
    name = "corpus",
    testonly = True,
    srcs = ["corpus.cc"],
    copts = UNOPTIMIZED,
    deps = [
        ":harness",
        "//fuzz/search:corpus_folder",
        "//fuzz/search:schedule",
        "//lib/base",
        "//lib/isolate",
        "//lib/trace",
        "//tools/third_party:fmt",
    ],
    alwayslink = True,
)

phi_library(
    name = "exhaustive",
    testonly = True,
    srcs = ["exhaustive.cc"],
    copts = UNOPTIMIZED,
    deps = [
        ":harness",
        "//lib/check",
        "//lib/isolate:checker",
        "//lib/trace",
        "//tools/third_party:fmt",
    ],
    alwayslink = True,
)

phi_library(
    name = "libfuzzer",
    testonly = True,
    srcs = ["libfuzzer.cc"],
    copts = UNOPTIMIZED,
    deps = [":harness"],
    alwayslink = True,
)

phi_library(
    name = "rapidcheck",
    testonly = True,
    srcs = ["rapidcheck.cc"],
    copts = UNOPTIMIZED,
    deps = [
        ":harness",
        "//fuzz/engines/rapidcheck",
        "//fuzz/engines/rapidcheck:generators",
    ],
    alwayslink = True,
)

phi_library(
    name = "talker_header",
    hdrs = ["talker.h"],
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
    function = "phi::harness::faulty",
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
debuggable(
    name = "debuggable_talker",
    library = ":talker",
    visibility = ["//visibility:private"],
)

phi_library(
    name = "talker",
    srcs = ["talker.cc"],
    tags = ["manual"],
    visibility = ["//visibility:private"],
    deps = [
        ":talker_header",
        "//lib:protocol",
    ],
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
        ":faulty_rapidcheck_test",
        "//tools/rules:fuzz_test.sh",
    ],
    tags = ["libfuzzer"],
)

exports_files(
    [
        "plan.h",
        "talker.h",
    ],
    visibility = ["//tools:__subpackages__"],
)
