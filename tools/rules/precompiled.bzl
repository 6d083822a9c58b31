"""A precompiled header. Parsing headers is half of the time of a build."""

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
    needs = cc_common.merge_cc_infos(direct_cc_infos = [dep[CcInfo] for dep in ctx.attr.deps]).compilation_context
    variables = cc_common.create_compile_variables(
        system_include_directories = needs.includes,
        feature_configuration = features,
        cc_toolchain = toolchain,
        user_compile_flags = ctx.fragments.cpp.copts + ctx.fragments.cpp.cxxopts + ctx.attr.copts,
    )
    action = {"action_name": ACTION_NAMES.cpp_compile, "feature_configuration": features}
    output = ctx.actions.declare_file(ctx.label.name + ".pch")
    ctx.actions.run_shell(
        # The result names each file by its absolute path, which must not be that of this one sandbox.
        command = "printf '#include <%%s>\\n' %s | PWD=/proc/self/cwd \"$@\"" % " ".join(ctx.attr.headers),
        arguments = [cc_common.get_tool_for_action(**action)] +
                    cc_common.get_memory_inefficient_command_line(variables = variables, **action) +
                    ["-fpch-instantiate-templates", "-Xclang", "-fno-pch-timestamp", "-x", "c++-header", "-", "-o", output.path],
        env = cc_common.get_environment_variables(variables = variables, **action),
        use_default_shell_env = True,
        inputs = depset(transitive = [toolchain.all_files, needs.headers]),
        outputs = [output],
        mnemonic = "PrecompileHeader",
    )
    return [CcInfo(compilation_context = cc_common.create_compilation_context(headers = depset([output])))]

precompiled_header = rule(
    implementation = _precompiled_header_impl,
    attrs = {"copts": attr.string_list(), "deps": attr.label_list(providers = [CcInfo]), "headers": attr.string_list()},
    fragments = ["cpp"],
    toolchains = use_cc_toolchain(),
)
