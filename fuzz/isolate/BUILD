load("//tools/rules:cc.bzl", "COLD", "phi_library", "phi_test", "sources")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

phi_library(
    name = "isolate",
    files = sources(exclude = [
        "checker.*",
        "process.*",
        "symbols.cc",
    ]),
    deps = [
        ":process",
        "//fuzz/sim",
        "//fuzz/trace",
        "//fuzz/util",
        "//lib/base",
        "//lib/core",
        "//lib/host",
        "//tools/third_party:fmt",
    ],
)

# It needs no simulator, so the tests of lib/shm can use it.
phi_library(
    name = "process",
    files = glob(["process.*"]),
)

# A libFuzzer binary links neither of these, and so needs neither Abseil nor libdw.
phi_library(
    name = "checker",
    files = glob(["checker.*"]),
    deps = [
        ":isolate",
        "//fuzz/check",
        "//fuzz/sim",
        "//fuzz/trace",
    ],
)

phi_library(
    name = "symbols",
    copts = COLD,
    files = ["symbols.cc"],
    deps = [
        ":isolate",
        "//tools/third_party:dw",
    ],
    alwayslink = True,
)

phi_test(
    name = "isolate_test",
    deps = [
        ":checker",
        ":isolate",
        ":process",
        ":symbols",
        "//fuzz/sim",
        "//fuzz/zoo:toys",
        "//lib:protocol",
    ],
)
