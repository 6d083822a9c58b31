load(":deb.bzl", "deb")

# Needs the package group `deb` of tools/toolchain/packages.txt.
deb(
    name = "package",
    testonly = True,
    out = "phi.deb",
    cmake = [
        "phi-config.cmake",
        "phi-config-version.cmake",
        "prebuilt.cmake",
        "//props/harness:plan.h",
        "//tools/cmake:installed",
        "//tools/rules:plan.cc.in",
        "//tools/rules:registration.cc.in",
    ],
    command = "//tools:phi",
    fast_worker = "//tools:phi-fast-worker",
    headers = ["//lib:protocol"],
    library = "//lib:phi",
    # The parts of tools/cmake/suite.cmake, each after those that it needs.
    # buildifier: disable=unsorted-dict-items
    parts = {
        "//fuzz/engines": "search",
        "//fuzz/search": "search",
        "//fuzz/triage": "search",
        "//lib:protocol": "search",
        "//lib/isolate:checker": "search",
        "//props/harness:outputs": "search",
        "//fuzz/engines/rapidcheck": "rapidcheck",
        "//tools/cli": "command",
        "//fuzz/engines/libfuzzer:entry_points": "entry_points",
        "//fuzz/engines/libfuzzer:worker": "worker",
        "//props/harness:fuzzer": "fuzzer",
        "//props/harness": "harness",
        "//props/harness:libfuzzer": "libfuzzer_test",
        "//props/harness:rapidcheck": "rapidcheck_test",
        "//props/harness:exhaustive": "exhaustive_test",
        "//props/harness:corpus": "corpus_test",
        "//props:testing": "testing",
    },
    tags = ["manual"],
    texts = {
        "control": "DEBIAN/control",
        "phi.pc": "usr/lib/pkgconfig/phi.pc",
        "//props:testing/phi/testing.h": "usr/include/phi/testing.h",
    },
    worker = "//tools:phi-worker",
)
