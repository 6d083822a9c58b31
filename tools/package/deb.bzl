"""The Debian package."""

load("@rules_cc//cc:defs.bzl", "CcInfo")

# The places of the suite's objects, each in the first part that has it, and of the list of the
# libraries that they need. Those of lib/ are in libphi.a.
def _suite(ctx):
    places = {}
    names = {}
    for target, part in ctx.attr.parts.items():
        for linker_input in target[CcInfo].linking_context.linker_inputs.to_list():
            names.update({flag[2:]: True for flag in linker_input.user_link_flags if flag.startswith("-l")})
            if linker_input.owner.package.startswith("lib/"):
                continue
            for library in linker_input.libraries:
                for file in library.objects or library.pic_objects:
                    name = "%s/%s" % (file.owner.package, file.path.partition("/_objs/")[2])
                    places.setdefault(file, "usr/lib/phi/%s/%s" % (part, name.replace("/", "-")))
    listing = ctx.actions.declare_file("libraries.txt")
    ctx.actions.write(listing, "".join([name + "\n" for name in names]))
    return places | {listing: "usr/lib/phi/libraries.txt"}

def _deb_impl(ctx):
    # From a file to its path in the package.
    places = {
        ctx.executable.command: "usr/bin/phi",
        ctx.executable.worker: "usr/libexec/phi/phi-worker",
        ctx.executable.fast_worker: "usr/libexec/phi/phi-fast-worker",
        ctx.file.library: "usr/lib/libphi.a",
    } | _suite(ctx)
    headers = [each[CcInfo].compilation_context.headers for each in [ctx.attr.library] + ctx.attr.headers]
    for header in depset(transitive = headers).to_list():
        # Each header is there twice. This is the copy under the name by which it is included.
        _, found, rest = header.path.partition("/_virtual_includes/")
        if found:
            places[header] = "usr/include/" + rest.partition("/")[2]
    for file in ctx.files.cmake:
        places[file] = "usr/lib/cmake/phi/" + file.basename
    for target, place in ctx.attr.texts.items():
        places[target.files.to_list()[0]] = place

    arguments = ctx.actions.args().add(ctx.outputs.out)
    for file, place in places.items():
        arguments.add(file).add(place)
    ctx.actions.run(
        executable = ctx.executable._builder,
        arguments = [arguments],
        inputs = places.keys(),
        outputs = [ctx.outputs.out],
        use_default_shell_env = True,
        mnemonic = "Deb",
    )

deb = rule(
    implementation = _deb_impl,
    attrs = {
        "cmake": attr.label_list(allow_files = True, doc = "What find_package(phi) reads."),
        "command": attr.label(executable = True, cfg = "target", mandatory = True),
        "fast_worker": attr.label(executable = True, cfg = "target", mandatory = True),
        "headers": attr.label_list(providers = [CcInfo], doc = "Libraries whose headers are installed too."),
        "library": attr.label(providers = [CcInfo], allow_single_file = True, mandatory = True),
        "out": attr.output(mandatory = True),
        "parts": attr.label_keyed_string_dict(providers = [CcInfo], doc = "Libraries, and their parts of the suite."),
        "texts": attr.label_keyed_string_dict(allow_files = True, doc = "Files with @VERSION@, and their places."),
        "worker": attr.label(executable = True, cfg = "target", mandatory = True),
        "_builder": attr.label(default = ":build_deb.sh", allow_single_file = True, executable = True, cfg = "exec"),
    },
)
