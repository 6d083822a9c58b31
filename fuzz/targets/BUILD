# Plain libFuzzer binaries. .clusterfuzzlite/build.sh builds the same files without Bazel.

load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/rules:cc.bzl", "phi_library")
load("//tools/rules:fuzz.bzl", "fuzz_test", "fuzzer")

package(features = ["layering_check"])

PROTOCOLS = {
    "agreement": "//fuzz/zoo:consensus",
    "coin": "//fuzz/zoo:consensus",
    "lattice": "//fuzz/zoo:consensus",
    "phi": "//fuzz/zoo:consensus",
    "raft": "//fuzz/zoo:raft",
}

[phi_library(
    name = name + "_target",
    files = [name + "_fuzzer.cc"],
    deps = ["//fuzz/engines/libfuzzer:entry_points"],
    alwayslink = True,
) for name in PROTOCOLS]

[fuzzer(
    name = name + suffix,
    driver = [name + "_target"],
    sanitized = suffix == "_fuzzer",
    subject = [protocol],
) for name, protocol in PROTOCOLS.items() for suffix in [
    "_fuzzer",
    "_fast_fuzzer",
]]

fuzz_test(
    name = "raft_fast_test",
    fuzzer = "raft_fast_fuzzer",
    runs = 10000,
)

[fuzz_test(
    name = name + "_test",
    fuzzer = name + "_fuzzer",
    runs = 2000,
) for name in [
    "coin",
    "lattice",
    "phi",
    "raft",
]]

sh_test(
    name = "agreement_test",
    size = "small",
    srcs = ["agreement_test.sh"],
    data = [
        ":agreement_fuzzer",
        "//tools:phi",
    ],
    tags = ["libfuzzer"],
)

phi_library(
    name = "trace_target",
    files = ["trace_fuzzer.cc"],
    tags = ["manual"],
    deps = [
        "//fuzz/trace",
        "//fuzz/zoo",
    ],
    alwayslink = True,
)

# Here phi itself is under test, so the parser and the simulator get the sanitizers too.
fuzzer(
    name = "trace_fuzzer",
    driver = [],
    subject = [":trace_target"],
)

fuzz_test(
    name = "trace_test",
    fuzzer = "trace_fuzzer",
    runs = 5000,
    seeds = ["//corpus/zoo"],
)
