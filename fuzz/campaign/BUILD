load("//tools/rules:cc.bzl", "COLD", "phi_library", "phi_test")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

phi_library(
    name = "campaign",
    copts = COLD,
    deps = [
        "//fuzz/isolate",
        "//fuzz/search",
        "//fuzz/trace",
        "//fuzz/triage",
        "//fuzz/util",
        "//lib/base",
        "//lib/core",
        "//lib/host",
        "//lib/model",
        "//tools/third_party:fmt",
    ],
)

phi_test(
    name = "campaign_test",
    size = "medium",
    deps = [
        ":campaign",
        "//fuzz/engines",
        "//fuzz/isolate",
        "//fuzz/triage",
        "//fuzz/triage:test_folder",
        "//fuzz/util",
        "//fuzz/zoo:toys",
        "//lib/base",
    ],
)
