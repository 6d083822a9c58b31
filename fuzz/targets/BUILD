# Plain libFuzzer binaries. .clusterfuzzlite/build.sh builds the same files without Bazel.

load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/rules:fuzz.bzl", "fast_fuzzer", "fuzz_test", "instrumented_binary")

package(features = ["layering_check"])

PROTOCOLS = {
    "agreement": "//fuzz/zoo/phi",
    "coin": "//fuzz/zoo/coin",
    "lattice": "//fuzz/zoo/lattice",
    "phi": "//fuzz/zoo/phi",
    "raft": "//fuzz/zoo/raft",
}

[instrumented_binary(
    name = name + "_fuzzer",
    srcs = [name + "_fuzzer.cc"],
    deps = [
        protocol,
        "//fuzz/engines/libfuzzer:entry_points",
    ],
) for name, protocol in PROTOCOLS.items()]

[fast_fuzzer(
    name = name + "_fast_fuzzer",
    srcs = [name + "_fuzzer.cc"],
    driver = ["//fuzz/engines/libfuzzer:entry_points"],
    protocols = [protocol],
) for name, protocol in PROTOCOLS.items()]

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

instrumented_binary(
    name = "trace_fuzzer",
    srcs = ["trace_fuzzer.cc"],
    deps = [
        "//fuzz/zoo",
        "//lib/trace",
    ],
)

fuzz_test(
    name = "trace_test",
    fuzzer = "trace_fuzzer",
    runs = 5000,
    seeds = ["//corpus/zoo"],
)
