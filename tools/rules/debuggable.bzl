"""Code under test as a person wants to find it: with its asserts, and with debug information."""

load("@rules_cc//cc:defs.bzl", "CcInfo", "cc_common")

_COPT = "//command_line_option:copt"

# What the user has said of either stands, and the sanitizers' builds have both already.
def _debug_impl(settings, _attr):
    copts = settings[_COPT]
    asserts = [] if "-DNDEBUG" in copts or "-UNDEBUG" in copts else ["-UNDEBUG"]
    info = [] if any([flag.startswith(("-g", "-fsanitize")) for flag in copts]) else ["-g"]
    return {_COPT: copts + asserts + info}

_debug = transition(implementation = _debug_impl, inputs = [_COPT], outputs = [_COPT])

def _debuggable_impl(ctx):
    base = ctx.attr.base[CcInfo].linking_context.linker_inputs.to_list()
    plain = {each.owner: True for each in base}
    library = ctx.attr.library[0]
    own = [each for each in library[CcInfo].linking_context.linker_inputs.to_list() if each.owner not in plain]
    return [
        DefaultInfo(runfiles = library[DefaultInfo].default_runfiles),
        CcInfo(linking_context = cc_common.create_linking_context(linker_inputs = depset(own + base))),
    ]

debuggable = rule(
    implementation = _debuggable_impl,
    doc = """The objects of `library` and of all its deps, built alike, since NDEBUG may change a type.

    Those of `base` are taken as they are, and so are not compiled a second time.""",
    attrs = {
        "base": attr.label(default = "//lib:protocol", providers = [CcInfo]),
        "library": attr.label(cfg = _debug, mandatory = True, providers = [CcInfo]),
    },
    provides = [CcInfo],
)
