"""The suite in the parts that CMake, ClusterFuzzLite and the Debian package take it in."""

# Each source belongs to the first part that needs it. suite.cmake says which parts a program links.
# buildifier: disable=unsorted-dict-items
PARTS = {
    "//lib:umbrella": "library",
    "//lib:protocol": "protocol",
    "//fuzz/engines/libfuzzer": "search",
    "//fuzz/engines/libfuzzer:entry_points": "entry_points",
    "//fuzz/engines/libfuzzer:worker": "worker",
    "//props/testing/macro:fuzzer": "fuzzer",
    "//fuzz/isolate:checker": "checker",
    "//fuzz/engines": "engines",
    "//fuzz/isolate:symbols": "engines",
    "//fuzz/triage": "engines",
    "//fuzz/engines/rapidcheck": "rapidcheck",
    "//tools/report": "report",
    "//tools/cli": "command",
    "//props/testing": "testing",
    "//props/testing/macro:main": "tests",
}

_SourcesInfo = provider("The C++ sources of a target and of all that it needs.", fields = ["files"])

def _sources_impl(_target, ctx):
    own = [file for file in getattr(ctx.rule.files, "srcs", []) if file.is_source and file.extension == "cc"]
    needs = getattr(ctx.rule.attr, "srcs", []) + getattr(ctx.rule.attr, "deps", [])
    return [_SourcesInfo(files = depset(own, transitive = [each[_SourcesInfo].files for each in needs if _SourcesInfo in each]))]

# It follows `srcs` too, to see through the rule that joins a target's sources.
_sources = aspect(implementation = _sources_impl, attr_aspects = ["deps", "srcs"], apply_to_generating_rules = True)

def _source_list_impl(ctx):
    parts = {}
    for target, part in ctx.attr.parts.items():
        for file in target[_SourcesInfo].files.to_list():
            parts.setdefault(file.short_path, part)
    output = ctx.actions.declare_file(ctx.label.name + ".txt")
    ctx.actions.write(output, "".join(sorted(["%s %s\n" % (part, path) for path, part in parts.items()])))
    return [DefaultInfo(files = depset([output]))]

source_list = rule(
    implementation = _source_list_impl,
    doc = "A line for each source, with its part and its path.",
    attrs = {"parts": attr.label_keyed_string_dict(aspects = [_sources])},
)
