"""Holds a page to the protocol that it shows."""

load("@rules_shell//shell:sh_test.bzl", "sh_test")

def page_test(name, page, protocol, files):
    """Runs page_test.sh.

    Args:
      name: The test's name.
      page: The Markdown file.
      protocol: A phi_protocol.
      files: Those of which the page shows a part.
    """
    command = protocol + "_phi"
    sh_test(
        name = name,
        size = "small",
        srcs = ["//docs:page_test.sh"],
        args = ["$(rootpath %s)" % each for each in [page, command] + files],
        data = [page, command, "//docs/tutorial/fixed:page"] + files,
    )
