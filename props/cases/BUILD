# Small protocols, right and wrong, whose answers are known.

load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools:phi.bzl", "phi_protocol")
load("//tools/rules:cc.bzl", "UNOPTIMIZED", "phi_library")
load("//tools/rules:command.bzl", "phi_command")

package(features = ["layering_check"])

phi_library(
    name = "cases",
    testonly = True,
    # There are many protocols and they do little, so this saves more in compiling than it costs.
    copts = UNOPTIMIZED,
    files = ["cases.cc"] + glob(["*.h"]),
    deps = ["//lib:protocol"],
    alwayslink = True,
)

# No case needs the worker with sanitizers, which is slow to build.
phi_command(
    name = "phi",
    testonly = True,
    protocols = [":cases"],
    tags = ["manual"],
    workers = ["fast-worker"],
)

sh_test(
    name = "cases_test",
    size = "medium",
    srcs = ["cases_test.sh"],
    args = [
        "$(rootpath :phi)",
        "$(rootpath expected.txt)",
    ],
    data = [
        "expected.txt",
        ":phi",
    ],
    tags = ["libfuzzer"],
)

# Some of its tests fail, as :causes_test wants them to.
phi_protocol(
    name = "twobugs",
    corpus = ["testdata/twobugs-b.trace"],
    function = "cases::twobugs",
    hdr = "twobugs.h",
    known = {
        # Bug a, but not b.
        "--option bugs=ab": ["v2-ca614e5ac06a5af2"],
        # Bugs a and c.
        "--option bugs=ac": [
            "v2-366d0b51c06a5af2",
            "v2-5648254deca0a75b",
        ],
        "--option bugs=ad": ["intact"],
        "--option bugs=a": [
            "intact",
            "v2-0000000000000000",
        ],
    },
    runs = 3000,
    settings = ["--option bugs=" + bugs for bugs in [
        "ab",
        "ac",
        "ad",
        "a",
    ]],
    tags = ["manual"],
)

phi_library(
    name = "voices",
    testonly = True,
    files = ["voices.cc"],
    deps = ["//lib:protocol"],
    alwayslink = True,
)

phi_command(
    name = "causes_phi",
    testonly = True,
    protocols = [
        ":twobugs",
        ":voices",
    ],
)

sh_test(
    name = "causes_test",
    size = "medium",
    srcs = ["causes_test.sh"],
    data = glob(["testdata/twobugs-*"]) + [
        ":causes_phi",
        ":twobugs_corpus_test",
        ":twobugs_exhaustive_test",
        ":twobugs_fuzzer",
        ":twobugs_rapidcheck_test",
    ],
    tags = ["libfuzzer"],
)
