"""For the WORKSPACE file of a project that depends on phi. A module needs none of this."""

load("@bazel_tools//tools/build_defs/repo:http.bzl", "http_archive")
load("@bazel_tools//tools/build_defs/repo:utils.bzl", "maybe")

def _native_rules_shell_impl(ctx):
    tools = ctx.path(Label(":workspace.bzl")).dirname
    ctx.symlink(tools.get_child("toolchain/stand_ins/rules_shell/shell"), "shell")

# So that a workspace has nothing to download for tests of ours that it never runs.
_native_rules_shell = repository_rule(implementation = _native_rules_shell_impl, local = True)

def phi_dependencies():
    """Declares the repositories that phi needs, unless the workspace has its own."""

    # Bazel 8 declares both itself, and needs newer ones than these.
    if native.bazel_version.startswith("8."):
        return

    # On Debian and its kin, tools/bazel puts the distribution's copy in place of this download.
    maybe(
        http_archive,
        name = "rules_cc",
        sha256 = "2037875b9a4456dce4a79d112a8ae885bbc4aad968e6587dca6e64f3a0900cdf",
        strip_prefix = "rules_cc-0.0.9",
        urls = ["https://github.com/bazelbuild/rules_cc/releases/download/0.0.9/rules_cc-0.0.9.tar.gz"],
    )
    maybe(_native_rules_shell, name = "rules_shell")
