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
    copts = ["-O1"],
    files = [
        "recorded.cc",
        "trial.cc",
        "trial.h",
        "verdicts.cc",
        "verdicts.h",
    ],
    deps = [
        "//fuzz/engines",
        "//fuzz/engines/rapidcheck",
        "//fuzz/search",
        "//fuzz/trace",
        "//fuzz/util",
        "//lib/base",
        "//lib/core",
        "//lib/model",
        "//tools/third_party:fmt",
    ],
)

phi_library(
    name = "testing",
    testonly = True,
    files = ["//props/testing:phi/testing.h"],
    strip_include_prefix = "/props/testing",
    visibility = ["//visibility:public"],
    deps = [
        "//props/testing",
        "//tools/third_party:gtest_main",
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
        "//fuzz/engines/rapidcheck",
        "//fuzz/isolate",
        "//fuzz/search",
        "//fuzz/sim",
        "//fuzz/trace",
        "//fuzz/util",
        "//fuzz/zoo",
        "//lib/base",
        "//lib/core",
        "//lib/model",
        "//props/testing",
        "//tools/third_party:rapidcheck",
    ],
)
