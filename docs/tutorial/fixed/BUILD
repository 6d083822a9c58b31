# The tutorial's protocol after its fix, and the test of the page.

load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools:phi.bzl", "phi_protocol")

genrule(
    name = "header",
    srcs = ["//docs/tutorial:election.h"],
    outs = ["election.h"],
    cmd = "sed -e 's/push_back/insert/' -e 's/std::vector<phi::ProcessId>/phi::ProcessSet/' $< >$@",
)

genrule(
    name = "regression",
    srcs = ["//docs/tutorial:corpus/two-leaders.trace"],
    outs = ["two-leaders.trace"],
    cmd = "sed '/^# Violates/d' $< >$@",
)

phi_protocol(
    name = "election",
    corpus = ["two-leaders.trace"],
    hdr = "election.h",
    runs = 3000,
)

filegroup(
    name = "page",
    srcs = [
        "listing.sh",
        "page.sh",
    ],
    visibility = ["//docs:__subpackages__"],
)

sh_test(
    name = "page_test",
    size = "small",
    srcs = ["page_test.sh"],
    data = [
        "election.h",
        ":election_phi",
        ":page",
        "//docs:tutorial.md",
        "//docs/tutorial:BUILD",
        "//docs/tutorial:command",
        "//docs/tutorial:corpus/two-leaders.trace",
        "//docs/tutorial:election.h",
    ],
)
