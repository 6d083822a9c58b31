"""The `phi` command."""

load(":cc.bzl", "phi_binary")
load(":fuzz.bzl", "fuzzer")

# In the order of phi::isolate::Worker.
WORKERS = ["worker", "fast-worker"]

def phi_command(name, protocols, workers = WORKERS, deps = [], **kwargs):
    """A `phi` command, and the targets <name>-worker and <name>-fast-worker: the libFuzzers that it starts.

    Args:
      name: The command is bazel-bin/<package>/<name>.
      protocols: Libraries that register protocols.
      workers: Those that are built with it. Each compiles the protocols once more, so the others are
        built only with --define=phi_workers=true.
      deps: Libraries that register further subcommands.
      **kwargs: The attributes of every rule.
    """
    fuzzer(name = name + "-worker", subject = protocols, **kwargs)
    fuzzer(name = name + "-fast-worker", subject = protocols, sanitized = False, **kwargs)
    left_out = (0 if WORKERS[0] in workers else 1) + (0 if WORKERS[1] in workers else 2)
    phi_binary(
        name = name,
        srcs = [Label(":left_out.cc")],
        data = select({
            Label(":all_workers"): [name + "-" + worker for worker in WORKERS],
            "//conditions:default": [name + "-" + worker for worker in workers],
        }),
        local_defines = select({
            Label(":all_workers"): [],
            "//conditions:default": ["PHI_WORKERS_LEFT_OUT=%d" % left_out],
        }),
        deps = protocols + deps + [Label("//tools/cli")],
        **kwargs
    )
