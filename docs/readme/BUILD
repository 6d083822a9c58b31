# The protocol at the top of README.md.

load("//docs:page.bzl", "page_test")
load("//tools:phi.bzl", "phi_protocol")

phi_protocol(
    name = "lowest",
    hdr = "lowest.h",
    known = ["agreement"],
    # Its workers take long to build, and :page_test needs neither.
    tags = ["manual"],
)

page_test(
    name = "page_test",
    files = ["lowest.h"],
    page = "//:README.md",
    protocol = ":lowest",
)
