"""One static library from a tree of cc_library targets."""

load("@rules_cc//cc:defs.bzl", "CcInfo", "cc_common")
load("@rules_cc//cc:find_cc_toolchain.bzl", "find_cc_toolchain", "use_cc_toolchain")

def _objects_of(library, owner):
    objects = library.objects or library.pic_objects
    if not objects:
        fail("%s is precompiled, so its objects cannot be archived" % owner)
    return objects

def _static_archive_impl(ctx):
    toolchain = find_cc_toolchain(ctx)
    merged = cc_common.merge_cc_infos(direct_cc_infos = [dep[CcInfo] for dep in ctx.attr.deps])
    objects = []
    link_flags = []
    alwayslink = False
    for linker_input in merged.linking_context.linker_inputs.to_list():
        link_flags.extend(linker_input.user_link_flags)
        for library in linker_input.libraries:
            objects.extend(_objects_of(library, linker_input.owner))
            alwayslink = alwayslink or library.alwayslink

    archive = ctx.actions.declare_file("lib%s.a" % ctx.label.name)
    ctx.actions.run(
        executable = toolchain.ar_executable,
        # "q" appends, so objects of one name from two packages are both kept.
        arguments = [ctx.actions.args().add("qcsD").add(archive).add_all(objects)],
        inputs = depset(objects, transitive = [toolchain.all_files]),
        outputs = [archive],
        mnemonic = "StaticArchive",
    )

    library = cc_common.create_library_to_link(
        actions = ctx.actions,
        static_library = archive,
        alwayslink = alwayslink,
    )
    linker_input = cc_common.create_linker_input(
        owner = ctx.label,
        libraries = depset([library]),
        user_link_flags = link_flags,
    )
    return [
        DefaultInfo(files = depset([archive])),
        CcInfo(
            compilation_context = merged.compilation_context,
            linking_context = cc_common.create_linking_context(linker_inputs = depset([linker_input])),
        ),
    ]

static_archive = rule(
    implementation = _static_archive_impl,
    doc = "lib<name>.a, with the objects of all transitive deps. C++ targets can depend on it.",
    attrs = {
        "deps": attr.label_list(providers = [CcInfo], mandatory = True),
        "_cc_toolchain": attr.label(default = "@bazel_tools//tools/cpp:current_cc_toolchain"),
    },
    provides = [CcInfo],
    toolchains = use_cc_toolchain(),
)
