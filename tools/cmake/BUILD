# What the Debian package shares with a checkout.
filegroup(
    name = "installed",
    srcs = [
        "libraries.cmake",
        "plan.cmake",
        "protocol.cmake",
        "suite.cmake",
    ],
    visibility = ["//tools/package:__pkg__"],
)
