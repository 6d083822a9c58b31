load("//tools/rules:cc.bzl", "phi_binary")

package(features = ["layering_check"])

phi_binary(
    name = "coin_rounds",
    srcs = ["coin_rounds.cc"],
    deps = [
        "//fuzz/sim",
        "//fuzz/zoo:consensus",
        "//lib/model",
        "//lib/phi",
        "//tools/third_party:fmt",
    ],
)

phi_binary(
    name = "engines",
    srcs = ["engines.cc"],
    data = [
        "//fuzz/mutants:phi-fast-worker",
        "//fuzz/mutants:phi-worker",
    ],
    env = {
        "PHI_FAST_WORKER": "$(rootpath //fuzz/mutants:phi-fast-worker)",
        "PHI_WORKER": "$(rootpath //fuzz/mutants:phi-worker)",
    },
    tags = ["manual"],
    deps = [
        "//fuzz/engines",
        "//fuzz/engines/rapidcheck",
        "//fuzz/mutants",
        "//fuzz/mutants:table",
        "//fuzz/search",
        "//lib/core",
        "//tools/third_party:cli11",
        "//tools/third_party:fmt",
    ],
)

phi_binary(
    name = "small_histories",
    srcs = ["small_histories.cc"],
    deps = [
        "//lib/base",
        "//lib/history",
        "//lib/history:random_history",
        "//tools/third_party:benchmark",
    ],
)

phi_binary(
    name = "steps",
    srcs = ["steps.cc"],
    deps = [
        "//fuzz/search",
        "//fuzz/sim",
        "//fuzz/zoo:consensus",
        "//tools/third_party:benchmark",
    ],
)
