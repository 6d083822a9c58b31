"""Code under test is compiled again with other flags. The suite around it is compiled only once."""

load("@rules_cc//cc:defs.bzl", "CcInfo", "cc_common")

_COPT = "//command_line_option:copt"

_INSTRUMENTATION = {
    "covered": ["-fsanitize-coverage=inline-8bit-counters,pc-table"],
    "sanitized": [
        "-fsanitize=address,undefined",
        "-fno-sanitize-recover=all",
        "-fsanitize=fuzzer-no-link",
        # A schedule has no magic numbers to guess, and tracing comparisons slows every step.
        "-fno-sanitize-coverage=trace-cmp,stack-depth",
        "-O1",
        "-gline-tables-only",
        "-fno-omit-frame-pointer",
        "-UNDEBUG",
    ],
}

def _flags_impl(settings, attr):
    copts = settings[_COPT]
    if attr.kind == "debug":
        # What the user has said of either stands, and the sanitizers' builds have both already.
        asserts = [] if "-DNDEBUG" in copts or "-UNDEBUG" in copts else ["-UNDEBUG"]
        info = [] if any([flag.startswith(("-g", "-fsanitize")) for flag in copts]) else ["-g"]
        return {_COPT: copts + asserts + info}
    ours = _INSTRUMENTATION[attr.kind] + ["-DPHI_WORKER_BUILD"]
    kept = [flag for flag in copts if flag not in ours and not flag.startswith(("-fsanitize", "-fno-sanitize"))]
    return {_COPT: kept + ours}

_flags = transition(implementation = _flags_impl, inputs = [_COPT], outputs = [_COPT])

def _linker_inputs(targets):
    merged = cc_common.merge_cc_infos(direct_cc_infos = [target[CcInfo] for target in targets])
    return merged.linking_context.linker_inputs.to_list()

def _variant_impl(ctx):
    base = _linker_inputs(ctx.attr.base)
    plain = {each.owner: True for each in base}
    own = [each for each in _linker_inputs(ctx.attr.subject) if each.owner not in plain]
    return [
        DefaultInfo(runfiles = ctx.runfiles().merge_all([each[DefaultInfo].default_runfiles for each in ctx.attr.subject])),
        # The subject comes first, so that of each inline function the linker keeps the subject's copy.
        CcInfo(linking_context = cc_common.create_linking_context(linker_inputs = depset(own + base))),
    ]

variant = rule(
    implementation = _variant_impl,
    doc = "The objects of `subject` and of its deps, built alike, since a flag such as NDEBUG may change a type.",
    attrs = {
        "base": attr.label_list(providers = [CcInfo], doc = "Libraries that are linked as they are, even if the subject needs them."),
        "kind": attr.string(
            mandatory = True,
            values = ["debug"] + _INSTRUMENTATION.keys(),
            doc = "With asserts and debug information; with libFuzzer's coverage; or with that, ASan and UBSan.",
        ),
        "subject": attr.label_list(cfg = _flags, providers = [CcInfo]),
    },
    provides = [CcInfo],
)
