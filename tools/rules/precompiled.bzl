"""A precompiled header of other projects' libraries. Parsing those is half of the time of a build."""

load("@rules_cc//cc:action_names.bzl", "ACTION_NAMES")
load("@rules_cc//cc:defs.bzl", "CcInfo", "cc_common")
load("@rules_cc//cc:find_cc_toolchain.bzl", "find_cc_toolchain", "use_cc_toolchain")

def _precompiled_header_impl(ctx):
    toolchain = find_cc_toolchain(ctx)
    features = cc_common.configure_features(
        ctx = ctx,
        cc_toolchain = toolchain,
        requested_features = ctx.features,
        unsupported_features = ctx.disabled_features,
    )
    variables = cc_common.create_compile_variables(
        feature_configuration = features,
        cc_toolchain = toolchain,
        user_compile_flags = ctx.fragments.cpp.copts + ctx.fragments.cpp.cxxopts + ctx.attr.copts,
    )
    action = {"action_name": ACTION_NAMES.cpp_compile, "feature_configuration": features}
    output = ctx.actions.declare_file(ctx.label.name + ".pch")
    ctx.actions.run_shell(
        # From standard input, since the result would name a file by its path in this one sandbox.
        command = "printf '#include <%%s>\\n' %s | \"$@\"" % " ".join(ctx.attr.headers),
        arguments = [cc_common.get_tool_for_action(**action)] +
                    cc_common.get_memory_inefficient_command_line(variables = variables, **action) +
                    ["-fpch-instantiate-templates", "-x", "c++-header", "-", "-o", output.path],
        env = cc_common.get_environment_variables(variables = variables, **action),
        use_default_shell_env = True,
        inputs = toolchain.all_files,
        outputs = [output],
        mnemonic = "PrecompileHeader",
    )
    return [CcInfo(compilation_context = cc_common.create_compilation_context(headers = depset([output])))]

precompiled_header = rule(
    implementation = _precompiled_header_impl,
    attrs = {"copts": attr.string_list(), "headers": attr.string_list()},
    fragments = ["cpp"],
    toolchains = use_cc_toolchain(),
)
