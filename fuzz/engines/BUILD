load("@rules_cc//cc:defs.bzl", "cc_library")
load("//tools/rules:cc.bzl", "phi_library", "phi_test")
load("//tools/rules:fuzz.bzl", "fuzzer")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

# Each source file registers one engine. libFuzzer and RapidCheck have folders of their own.
phi_library(
    name = "engines",
    deps = [
        "//fuzz/engines/libfuzzer",
        "//fuzz/search",
        "//fuzz/sim",
        "//fuzz/swarm",
        "//lib/base",
    ],
    alwayslink = True,
)

cc_library(
    name = "handshake_c",
    testonly = True,
    srcs = ["testdata/handshake.c"],
)

phi_library(
    name = "handshake",
    testonly = True,
    files = ["testdata/handshake_node.cc"],
    deps = [
        ":handshake_c",
        "//lib:protocol",
    ],
    alwayslink = True,
)

fuzzer(
    name = "engines_test-worker",
    testonly = True,
    subject = [
        "//fuzz/zoo:consensus",
        "//fuzz/zoo:toys",
    ],
)

fuzzer(
    name = "engines_test-fast-worker",
    testonly = True,
    sanitized = False,
    subject = [
        ":handshake",
        "//fuzz/zoo:consensus",
        "//fuzz/zoo:toys",
    ],
)

phi_test(
    name = "engines_test",
    size = "medium",
    data = [
        ":engines_test-fast-worker",
        ":engines_test-worker",
    ],
    env = {
        "PHI_FAST_WORKER": "$(rootpath :engines_test-fast-worker)",
        "PHI_WORKER": "$(rootpath :engines_test-worker)",
    },
    deps = [
        ":engines",
        ":handshake",
        "//fuzz/engines/libfuzzer",
        "//fuzz/isolate",
        "//fuzz/search",
        "//fuzz/sim",
        "//fuzz/swarm",
        "//fuzz/trace",
        "//fuzz/zoo:consensus",
        "//fuzz/zoo:toys",
    ],
)
