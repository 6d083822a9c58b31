load("@rules_shell//shell:sh_test.bzl", "sh_test")
load(":parts.bzl", "PARTS", "source_list")

source_list(
    name = "current",
    testonly = True,
    parts = PARTS,
)

# Run it, as opposed to testing it, to bring sources.txt up to date.
sh_test(
    name = "sources",
    size = "small",
    srcs = ["sources.sh"],
    data = [
        "sources.txt",
        ":current",
    ],
)

# What the Debian package shares with a checkout.
filegroup(
    name = "installed",
    srcs = [
        "libraries.cmake",
        "phi-config-version.cmake",
        "plan.cmake",
        "protocol.cmake",
        "suite.cmake",
    ],
    visibility = ["//tools/package:__pkg__"],
)
