"""Holds a page to the protocol that it shows."""

load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/rules:cc.bzl", "phi_binary")

def page_test(name, page, protocol, files):
    """Runs page_test.sh, with a command that has no workers and so is quick to build.

    Args:
      name: The test's name.
      page: The Markdown file.
      protocol: The library of a phi_protocol.
      files: Those of which the page shows a part.
    """
    command = name + "_command"
    phi_binary(name = command, deps = [protocol, "//tools/cli"])
    sh_test(
        name = name,
        size = "small",
        srcs = ["//docs:page_test.sh"],
        args = ["$(rootpath %s)" % each for each in [page, command] + files],
        data = [page, command, "//docs/tutorial/fixed:page"] + files,
    )
