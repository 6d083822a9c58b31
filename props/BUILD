load("//tools/rules:cc.bzl", "phi_library", "phi_test")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

genrule(
    name = "recorded",
    srcs = ["//corpus:verdicts.txt"],
    outs = ["recorded.cc"],
    cmd = """{
      printf 'namespace phi::props { const char* recorded_text() { return R"verdicts('
      cat $<
      echo ')verdicts"; } }'
    } >$@""",
    visibility = ["//visibility:private"],
)

phi_library(
    name = "verdicts",
    srcs = [
        "recorded.cc",
        "trial.cc",
        "verdicts.cc",
    ],
    hdrs = [
        "trial.h",
        "verdicts.h",
    ],
    copts = ["-O1"],
    deps = [
        "//fuzz/engines",
        "//fuzz/engines/rapidcheck",
        "//fuzz/search",
        "//fuzz/search:engine",
        "//lib/base",
        "//lib/core",
        "//lib/model",
        "//lib/trace",
        "//tools/third_party:fmt",
    ],
)

phi_library(
    name = "testing",
    testonly = True,
    srcs = glob(
        ["testing/*.cc"],
        exclude = ["testing/*_test.cc"],
    ) + glob(["testing/*.h"]),
    hdrs = ["testing/phi/testing.h"],
    # It waits for child processes, so optimising it would only cost time.
    copts = [
        "-O0",
        "-U_FORTIFY_SOURCE",
    ],
    strip_include_prefix = "testing",
    visibility = ["//visibility:public"],
    deps = [
        "//fuzz/engines",
        "//fuzz/search",
        "//lib:protocol",
        "//lib/base",
        "//lib/check",
        "//lib/core",
        "//lib/isolate",
        "//lib/isolate:checker",
        "//lib/model",
        "//lib/trace",
        "//props/harness:outputs",
        "//tools/third_party:fmt",
        "//tools/third_party:gtest_main",
    ],
)

exports_files(
    ["testing/phi/testing.h"],
    visibility = ["//tools/package:__pkg__"],
)

phi_test(
    name = "testing_test",
    srcs = ["testing/testing_test.cc"],
    copts = ["-UNDEBUG"],
    deps = [
        ":testing",
        "//props/harness:talker_header",
    ],
)

phi_test(
    name = "verdicts_test",
    size = "medium",
    srcs = ["verdicts_test.cc"],
    data = [
        "//corpus:verdicts.txt",
        "//tools:phi-worker",
    ],
    env = {"PHI_WORKER": "$(rootpath //tools:phi-worker)"},
    tags = ["libfuzzer"],
    deps = [
        ":verdicts",
        "//fuzz/zoo",
        "//lib/base",
    ],
)

phi_test(
    name = "props_test",
    srcs = [
        "check_property.h",
        "corpus_test.cc",
        "for_all.cc",
        "for_all.h",
        "paper_test.cc",
        "runs_test.cc",
        "semilattice_test.cc",
    ],
    data = ["//corpus"],
    deps = [
        ":verdicts",
        "//fuzz/engines/rapidcheck:generators",
        "//fuzz/search:corpus_folder",
        "//fuzz/search:schedule",
        "//fuzz/zoo",
        "//lib/base",
        "//lib/core",
        "//lib/isolate",
        "//lib/model",
        "//lib/sim:simulator",
        "//lib/trace",
        "//props/harness:outputs",
        "//tools/third_party:rapidcheck",
    ],
)
