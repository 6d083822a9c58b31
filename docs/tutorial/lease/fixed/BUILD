# The register after its fix, and the test of its page.

load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools:phi.bzl", "phi_protocol")

genrule(
    name = "header",
    srcs = ["//docs/tutorial/lease:lease.h"],
    outs = ["lease.h"],
    cmd = "sed 's|= context.now() + kLease;|= grant->asked + kLease * 8 / 10;|' $< >$@",
)

phi_protocol(
    name = "lease",
    exhaustive = [],
    hdr = "lease.h",
    known = {"--option drift=30": ["linearizable"]},
    runs = 20000,
    settings = [
        "--option drift=5",
        "--option drift=30",
    ],
)

sh_test(
    name = "page_test",
    size = "small",
    srcs = ["page_test.sh"],
    data = [
        "lease.h",
        ":lease_phi",
        "//docs:tutorial-lease.md",
        "//docs/tutorial/fixed:page",
        "//docs/tutorial/lease:command",
        "//docs/tutorial/lease:corpus/stale-read.trace",
        "//docs/tutorial/lease:lease.h",
    ],
)
