"""libFuzzer binaries, with sanitizers or without, and tests that run them."""

load("@rules_shell//shell:sh_test.bzl", "sh_test")
load(":cc.bzl", "phi_binary")
load(":variant.bzl", "variant")

_WORKER = [Label("//fuzz/engines/libfuzzer:worker")]
_SANITIZERS = ["-fsanitize=address,undefined", "-fsanitize-link-c++-runtime"]

def fuzzer(name, subject, driver = _WORKER, sanitized = True, tags = [], **kwargs):
    """A libFuzzer binary that is guided by the branches of its subject, and not slowed by its driver's.

    Args:
      name: The binary is bazel-bin/<package>/<name>.
      subject: The libraries under test. They are built again, with all that only they depend on.
      driver: The libraries that define LLVMFuzzerTestOneInput. By default those of a command's worker.
      sanitized: Whether the subject gets ASan and UBSan besides coverage.
      tags: As for any rule.
      **kwargs: The other attributes of every rule.
    """
    variant(
        name = name + "_instrumented",
        kind = "sanitized" if sanitized else "covered",
        subject = subject,
        base = driver + [Label("//lib:protocol")] if driver else [],
        tags = ["manual"],
        testonly = kwargs.get("testonly"),
        visibility = ["//visibility:private"],
    )
    phi_binary(
        name = name,
        deps = [name + "_instrumented"],
        # UBSan caches its checks by address, and a miss counts as coverage. With addresses that vary,
        # a seed would not give the same search again.
        linkopts = ["-fsanitize=fuzzer", "-no-pie"] + (_SANITIZERS if sanitized else []),
        tags = tags + ["libfuzzer"],
        **kwargs
    )

def fuzz_test(name, fuzzer, runs, seeds = [], size = "small", **kwargs):
    """Runs a fuzzer as a test. A failure leaves its input and the command to rerun it.

    Args:
      name: The target's name.
      fuzzer: The binary.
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
