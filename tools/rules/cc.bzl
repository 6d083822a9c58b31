"""C++ targets with the project's language level and warnings."""

load("@rules_cc//cc:defs.bzl", "cc_binary", "cc_library", "cc_test")

_STANDARD = ["-std=c++20"]
_WARNINGS = ["-Wall", "-Wextra", "-Wconversion"]
_CPU = select({
    # Sets of processes are counted in every step, and x86 has had the instruction since 2008.
    Label("@platforms//cpu:x86_64"): ["-mpopcnt"],
    "//conditions:default": [],
})

COPTS = _STANDARD + _WARNINGS + _CPU

# glibc warns of _FORTIFY_SOURCE in code that is not optimised.
_UNOPTIMIZED = ["-O0", "-U_FORTIFY_SOURCE"]

_LIB = Label("//lib:phi")
_GTEST_MAIN = Label("//tools/third_party:gtest_main")

def _if_precompiled(values):
    return select({Label(":precompile"): values, "//conditions:default": []})

def _copts(header, warnings = True):
    # Unvalidated, one header serves every level of optimisation, and outlasts an upgrade of the system's.
    return (COPTS if warnings else _STANDARD + _CPU) + _if_precompiled(["-include-pch", "$(BINDIR)/tools/rules/%s.pch" % header, "-Xclang", "-fno-validate-pch"])

def _deps(header):
    return _if_precompiled([Label(":" + header)])

def _is_under_lib():
    here = native.package_relative_label(":any")
    return here.workspace_name == _LIB.workspace_name and here.package.split("/")[0] == _LIB.package

# Most of the time to compile a file goes into headers and templates that its neighbours use too. So
# the sources of a target that share a folder are joined, and compiled as one (a unity build).
def _joined(name, srcs):
    folders = {}
    for src in srcs:
        if src.endswith(".cc") and ":" not in src:
            folders.setdefault(src[:src.rfind("/") + 1], []).append(src)
    joined = list(srcs)
    for folder, files in folders.items():
        if len(files) == 1:
            continue
        unit = folder + name + ".unity.cc"
        native.genrule(
            name = unit + "_rule",
            srcs = files,
            outs = [unit],
            cmd = """awk 'FNR == 1 { print "#line 1 \\"" FILENAME "\\"" } { print }' $(SRCS) >$@""",
            tags = ["manual"],
            visibility = ["//visibility:private"],
        )
        joined = [src for src in joined if src not in files] + [unit]
    return select({Label(":no_unity"): srcs, "//conditions:default": joined})

def phi_library(name, srcs = [], hdrs = [], deps = [], copts = [], warnings = True, **kwargs):
    """A cc_library. This project's lib/core/view.h is included as "phi/core/view.h".

    Args:
      name: The target's name.
      srcs: As for cc_library.
      hdrs: As for cc_library. Outside lib/, a header is included by its path in the workspace.
      deps: As for cc_library.
      copts: Flags that follow the project's own.
      warnings: Whether the project's warnings are on. They are not for a user's code.
      **kwargs: Passed to cc_library.
    """
    if _is_under_lib():
        kwargs.setdefault("strip_include_prefix", "/lib")
        kwargs.setdefault("include_prefix", "phi")
    kwargs.setdefault("linkstatic", True)
    cc_library(name = name, srcs = _joined(name, srcs), hdrs = hdrs, deps = deps + _deps("product"), copts = _copts("product", warnings) + copts, **kwargs)

def phi_binary(name, srcs = [], deps = [], copts = [], **kwargs):
    """A cc_binary, whose copts follow the project's own."""
    cc_binary(name = name, srcs = _joined(name, srcs), deps = deps + _deps("product"), copts = _copts("product") + copts, **kwargs)

def phi_test(name, srcs = [], deps = [], copts = [], optimize = False, size = "small", **kwargs):
    """A GoogleTest test, with main() supplied.

    Args:
      name: The target's name.
      srcs: As for cc_test.
      deps: As for cc_test.
      copts: Flags that follow the project's own.
      optimize: Whether to optimise srcs. Most tests take longer to optimise than to run; set it
        for a test that instantiates a hot template.
      size: As for cc_test.
      **kwargs: Passed to cc_test.
    """
    kwargs.setdefault("linkstatic", True)
    cc_test(
        name = name,
        srcs = _joined(name, srcs),
        deps = deps + [_GTEST_MAIN] + _deps("tests"),
        copts = _copts("tests") + ([] if optimize else _UNOPTIMIZED) + copts,
        size = size,
        **kwargs
    )
