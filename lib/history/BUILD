load("//tools/rules:cc.bzl", "phi_library", "phi_test", "sources")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

phi_library(
    name = "history",
    files = sources(exclude = ["random_history.h"]),
    deps = [
        "//lib/base",
        "//lib/core",
    ],
)

phi_library(
    name = "random_history",
    files = ["random_history.h"],
    deps = [
        ":history",
        "//lib/base",
    ],
)

phi_test(
    name = "history_test",
    copts = ["-O1"],
    deps = [
        ":history",
        ":random_history",
        "//lib/base",
        "//lib/core",
    ],
)
