"""From one header, every way to test a protocol."""

load("@rules_cc//cc:defs.bzl", "cc_library", "cc_test")
load(":cc.bzl", "LANGUAGE", "precompiled_options")
load(":command.bzl", "phi_command")
load(":fuzz.bzl", "fuzzer")
load(":variant.bzl", "variant")

_BOUNDS = {"states": 2000000, "timers": 3, "writes": 8}
_HEADERS = [Label("//lib:protocol"), Label("//fuzz/check:transition_system")]
_PLAN = Label("//props/testing/macro:plan")

def _string(text):
    return 'R"phi(%s)phi"' % text

def _list(items):
    return "{%s}" % ", ".join(items)

def _source_impl(ctx):
    file = ctx.actions.declare_file(ctx.label.name + ".cc")
    values = ctx.attr.values | {
        "corpus": _list([_string(each.short_path) for each in ctx.files.corpus]),
        "header": ctx.file.header.path if ctx.attr.header else "",
        "plan_header": "props/testing/macro/plan.h",
    }
    ctx.actions.expand_template(
        template = ctx.file.template,
        output = file,
        substitutions = {"@%s@" % key.upper(): value for key, value in values.items()},
    )
    return [DefaultInfo(files = depset([file]))]

_source = rule(
    implementation = _source_impl,
    attrs = {
        "corpus": attr.label_list(allow_files = True),
        "header": attr.label(allow_single_file = True),
        "template": attr.label(allow_single_file = True),
        "values": attr.string_dict(),
    },
)

def _cases(settings, known, exhaustive):
    if type(settings) != "list" or not settings:
        fail('`settings` is a list of flags with one entry at least, such as ["--processes 5"]')
    for setting in exhaustive + (known.keys() if type(known) == "dict" else []):
        if setting not in settings:
            fail("%r is not among the settings, which are %r" % (setting, settings))
    return _list([_list([
        _string(setting),
        _list([_string(p) for p in (known.get(setting, []) if type(known) == "dict" else known)]),
        "true" if setting in exhaustive else "false",
    ]) for setting in settings])

def phi_protocol(
        name,
        hdr,
        function = None,
        deps = [],
        settings = [""],
        known = [],
        corpus = [],
        runs = 10000,
        exhaustive = None,
        bounds = {},
        tags = [],
        visibility = None,
        copts = [],
        safety = False,
        **test_kwargs):
    """Makes <name>_phi, <name>_fuzzer, <name>_fast_fuzzer, and <name>_test, a suite of four tests.

    They are <name>_libfuzzer_test, _rapidcheck_test, _exhaustive_test and _corpus_test.

    Args:
      name: Also the name of a library that registers the protocol.
      hdr: The header with the protocol.
      function: The function in it that returns a phi::Protocol. By default, `name`.
      deps: The libraries that the header needs, besides phi's.
      settings: Each is the flags that follow the protocol's name, such as "--processes 5".
      known: Properties that are violated, or fingerprints of causes, which must be found again: a
        list for all settings, or a dict from a setting to its list.
      corpus: Traces (*.trace) and schedules to replay. Without any there is no corpus test.
      runs: For each setting, of libFuzzer and of RapidCheck.
      exhaustive: The settings to check exhaustively. By default the first; [] makes no such test.
      bounds: Of that check: "states", and for each process "writes" and "timers".
      tags: For all targets.
      visibility: For all targets.
      copts: Flags for compiling the header. Those of `deps` are their own.
      safety: Whether the exhaustive test leaves out what must happen eventually.
      **test_kwargs: For the tests: size, timeout, shard_count and so on.
    """
    exhaustive = settings[:1] if exhaustive == None else exhaustive
    for bound in bounds:
        if bound not in _BOUNDS:
            fail("unknown bound %r: there are %s" % (bound, ", ".join(_BOUNDS)))
    if runs < 1:
        fail("`runs` is 1 at least")
    common = {"tags": tags, "visibility": visibility}
    private = {"tags": ["manual"], "visibility": ["//visibility:private"]}
    label = "//%s:%s" % (native.package_name(), name)
    bazel = "bazel" if native.repo_name() != Label(":any").workspace_name else "tools/bazel"

    # Two files, so that a new setting or corpus file does not compile the protocol again.
    _source(
        name = name + "_registration",
        template = Label(":registration.cc.in"),
        header = hdr,
        values = {"function": (function or name).removeprefix("::")},
        **private
    )
    _source(
        name = name + "_plan_source",
        template = Label(":plan.cc.in"),
        corpus = corpus,
        values = {
            "cases": _cases(settings, known, exhaustive),
            "check_flags": _string(" ".join(
                ["--max-%s %d" % bound for bound in (_BOUNDS | bounds).items()] + (["--safety"] if safety else []),
            )),
            "command": _string("%s run %s_phi --" % (bazel, label)),
            "command_with_workers": _string("%s run --define=phi_workers=true %s_phi --" % (bazel, label)),
            "label": _string(label),
            "runs": str(runs),
        },
        **private
    )

    # The header's own flags could change what phi's headers mean.
    options = struct(copts = LANGUAGE + copts, deps = []) if copts else precompiled_options("protocol", LANGUAGE)
    cc_library(
        name = name,
        srcs = [name + "_registration"],
        hdrs = [hdr],
        copts = options.copts,
        deps = deps + _HEADERS + [_PLAN] + options.deps,
        linkstatic = True,
        alwayslink = True,
        # The macro's own targets build it in another configuration.
        tags = tags if "manual" in tags else tags + ["manual"],
        visibility = visibility,
    )
    subject = name + "_debuggable"
    variant(name = subject, kind = "debug", subject = [name], base = _HEADERS, **private)
    cc_library(
        name = name + "_plan",
        srcs = [name + "_plan_source"],
        copts = LANGUAGE,
        deps = [_PLAN],
        linkstatic = True,
        alwayslink = True,
        **private
    )

    phi_command(name = name + "_phi", protocols = [subject], workers = [], **common)
    driver = [name + "_plan", Label("//props/testing/macro:fuzzer")]
    fuzzer(name = name + "_fuzzer", subject = [subject], driver = driver, **common)
    fuzzer(name = name + "_fast_fuzzer", subject = [subject], driver = driver, sanitized = False, **common)

    worker = name + "_phi-worker"
    kinds = ["libfuzzer", "rapidcheck"] + (["exhaustive"] if exhaustive else []) + (["corpus"] if corpus else [])
    test_kwargs.setdefault("size", "small")
    for kind in kinds:
        # A trace of what only a sanitizer sees is replayed in the worker.
        needs_worker = kind in ["libfuzzer", "corpus"]
        cc_test(
            name = "%s_%s_test" % (name, kind),
            deps = [subject, name + "_plan", Label("//props/testing/macro:main")],
            data = ([worker] if needs_worker else []) + (corpus if kind == "corpus" else []),
            env = {"PHI_WORKER": "$(rootpath %s)" % worker} if needs_worker else {},
            linkstatic = True,
            tags = tags + (["libfuzzer"] if needs_worker else []),
            visibility = visibility,
            **test_kwargs
        )
    native.test_suite(
        name = name + "_test",
        tests = ["%s_%s_test" % (name, kind) for kind in kinds],
        tags = [tag for tag in tags if tag == "manual"],
        visibility = visibility,
    )
