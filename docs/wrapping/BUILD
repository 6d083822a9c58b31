# The example of wrapping.md.

load("@rules_cc//cc:defs.bzl", "cc_library")
load("//docs:page.bzl", "page_test")
load("//tools:phi.bzl", "phi_protocol")

cc_library(
    name = "elect_c",
    srcs = ["elect.c"],
    hdrs = ["elect.h"],
    local_defines = [
        "malloc=phi_malloc",
        "rand=phi_rand",
        "time=elect_time",
    ],
)

phi_protocol(
    name = "elect",
    exhaustive = [],
    hdr = "elect_node.h",
    known = ["one-leader-a-term"],
    tags = ["manual"],  # Its workers take long to build, and :page_test needs neither.
    deps = [":elect_c"],
)

page_test(
    name = "page_test",
    files = [
        "BUILD",
        "elect.h",
        "elect_node.h",
    ],
    page = "//docs:wrapping.md",
    protocol = ":elect",
)
