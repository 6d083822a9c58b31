"""libFuzzer binaries, with sanitizers or without, and tests that run them."""

load("@rules_cc//cc:defs.bzl", "CcInfo", "cc_common")
load("@rules_shell//shell:sh_test.bzl", "sh_test")
load(":cc.bzl", "phi_binary")

# Options for code that drives a protocol. libFuzzer is to be guided by the protocol's branches, and
# not slowed by the driver's. g++ does not know the option.
NO_COVERAGE = select({Label(":gcc"): [], "//conditions:default": ["-fno-sanitize=fuzzer-no-link"]})

_COPT = "//command_line_option:copt"
_LINKOPT = "//command_line_option:linkopt"

_FIXED_OPTIONS = {
    "//command_line_option:compilation_mode": "opt",
    "//command_line_option:platform_suffix": "fuzz",
}

_COPTS = [
    "-fsanitize=address,undefined",
    "-fno-sanitize-recover=all",
    "-fsanitize=fuzzer-no-link",
    # A schedule has no magic numbers to guess, and tracing comparisons slows every step.
    "-fno-sanitize-coverage=trace-cmp,stack-depth",
    "-O1",
    "-gline-tables-only",
    "-fno-omit-frame-pointer",
    "-UNDEBUG",
]

# Not in the order of --config=asan. Bazel names an output folder after the options that a transition
# changes, so an option left equal to the caller's would give a second folder and a second build.
_LINKOPTS = ["-fsanitize-link-c++-runtime", "-fsanitize=address,undefined"]

def _replace_sanitizers(flags, ours):
    kept = [f for f in flags if f not in ours and not f.startswith(("-fsanitize", "-fno-sanitize"))]
    return kept + ours

# Gives one configuration whatever sanitizer the caller has, so the tree is instrumented once.
def _instrument_impl(settings, _attr):
    return _FIXED_OPTIONS | {
        _COPT: _replace_sanitizers(settings[_COPT], _COPTS),
        _LINKOPT: _replace_sanitizers(settings[_LINKOPT], _LINKOPTS),
    }

_instrument = transition(
    implementation = _instrument_impl,
    inputs = [_COPT, _LINKOPT],
    outputs = [_COPT, _LINKOPT] + _FIXED_OPTIONS.keys(),
)

def _instrumented_impl(ctx):
    executable = ctx.actions.declare_file(ctx.label.name)
    ctx.actions.symlink(output = executable, target_file = ctx.executable.binary, is_executable = True)
    runfiles = ctx.attr.binary[0][DefaultInfo].default_runfiles
    return [DefaultInfo(executable = executable, runfiles = runfiles)]

_instrumented = rule(
    implementation = _instrumented_impl,
    attrs = {"binary": attr.label(cfg = _instrument, executable = True, mandatory = True)},
    executable = True,
)

def instrumented_binary(name, srcs = [], deps = [], tags = [], **kwargs):
    """A libFuzzer binary, built with ASan and UBSan under any --config.

    Args:
      name: The binary is bazel-bin/<package>/<name>.
      srcs: As for cc_binary. They or deps define LLVMFuzzerTestOneInput.
      deps: As for cc_binary. All are built again, instrumented.
      tags: As for any rule.
      **kwargs: The other attributes of every rule.
    """
    phi_binary(
        name = name + "_raw",
        srcs = srcs,
        deps = deps,
        # UBSan caches its checks by address, and a miss counts as coverage. With addresses that vary,
        # a seed would not give the same search again.
        linkopts = ["-fsanitize=fuzzer", "-no-pie"],
        tags = ["manual"],
        testonly = kwargs.get("testonly"),
        visibility = ["//visibility:private"],
    )
    _instrumented(name = name, binary = name + "_raw", tags = tags + ["libfuzzer"], **kwargs)

def _add_coverage_impl(settings, _attr):
    coverage = ["-fsanitize-coverage=inline-8bit-counters,pc-table"]
    return {
        _COPT: _replace_sanitizers(settings[_COPT], coverage),
        "//command_line_option:platform_suffix": "coverage",
    }

_add_coverage = transition(
    implementation = _add_coverage_impl,
    inputs = [_COPT],
    outputs = [_COPT, "//command_line_option:platform_suffix"],
)

# A library that the driver needs too is taken as it is, and so is not compiled a second time.
def _with_coverage_impl(ctx):
    driver = cc_common.merge_cc_infos(direct_cc_infos = [dep[CcInfo] for dep in ctx.attr.driver])
    plain = {each.owner: True for each in driver.linking_context.linker_inputs.to_list()}
    subject = cc_common.merge_cc_infos(direct_cc_infos = [dep[CcInfo] for dep in ctx.attr.protocols])
    covered = [each for each in subject.linking_context.linker_inputs.to_list() if each.owner not in plain]
    return [CcInfo(linking_context = cc_common.create_linking_context(
        linker_inputs = depset(covered + driver.linking_context.linker_inputs.to_list()),
    ))]

_with_coverage = rule(
    implementation = _with_coverage_impl,
    attrs = {
        "driver": attr.label_list(providers = [CcInfo]),
        "protocols": attr.label_list(cfg = _add_coverage, providers = [CcInfo]),
    },
)

def fast_fuzzer(name, protocols, driver, srcs = [], tags = [], **kwargs):
    """A libFuzzer binary with coverage of its protocols alone, and without sanitizers.

    Args:
      name: The binary is bazel-bin/<package>/<name>.
      protocols: They are built again, with all that only they depend on.
      driver: The libraries that define LLVMFuzzerTestOneInput.
      srcs: As for cc_binary.
      tags: As for any rule.
      **kwargs: The other attributes of every rule.
    """
    _with_coverage(
        name = name + "_covered",
        protocols = protocols,
        driver = driver,
        tags = ["manual"],
        testonly = kwargs.get("testonly"),
        visibility = ["//visibility:private"],
    )
    phi_binary(
        name = name,
        srcs = srcs,
        deps = [name + "_covered"] + (driver if srcs else []),
        linkopts = ["-fsanitize=fuzzer", "-no-pie"],
        tags = tags + ["libfuzzer"],
        **kwargs
    )

def fuzz_test(name, fuzzer, runs, seeds = [], size = "small", **kwargs):
    """Runs an instrumented_binary as a test. A failure leaves its input and the command to rerun it.

    Args:
      name: The target's name.
      fuzzer: The instrumented_binary.
      runs: How many inputs to try.
      seeds: Labels of the files to start from.
      size: As for any test.
      **kwargs: The other attributes of every test.
    """
    label = native.package_relative_label(fuzzer)
    sh_test(
        name = name,
        srcs = [Label(":fuzz_test.sh")],
        args = ["//%s:%s" % (label.package, label.name), "$(rootpath %s)" % fuzzer, "-runs=%d" % runs] +
               ["$(rootpaths %s)" % seed for seed in seeds],
        data = [fuzzer] + seeds,
        size = size,
        tags = ["libfuzzer"],
        **kwargs
    )
