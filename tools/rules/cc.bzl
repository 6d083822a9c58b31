"""C++ targets with the project's language level and warnings."""

load("@rules_cc//cc:defs.bzl", "cc_binary", "cc_library", "cc_test")

_CPU = select({
    # Sets of processes are counted in every step, and x86 has had the instruction since 2008.
    Label("@platforms//cpu:x86_64"): ["-mpopcnt"],
    "//conditions:default": [],
})

# All that phi's headers need of a compiler.
LANGUAGE = ["-std=c++20"] + _CPU
COPTS = LANGUAGE + ["-Wall", "-Wextra", "-Wconversion"]

# For code that parses, prints or waits, where optimising costs more time than it saves.
COLD = ["-O1", "-fno-inline-functions"]

# glibc warns of _FORTIFY_SOURCE in code that is not optimised.
UNOPTIMIZED = ["-O0", "-U_FORTIFY_SOURCE"]

# Users include the headers of lib/ and of these packages as "phi/…". tools/include has the same map.
_PREFIXED = ["fuzz/check", "fuzz/sim", "fuzz/trace"]

def _if_precompiled(values):
    return select({Label(":precompile"): values, "//conditions:default": []})

def precompiled_options(header, copts):
    """Has a target use a precompiled header.

    Args:
      header: The name of a precompiled_header of this package.
      copts: The flags that it was compiled with.

    Returns:
      The target's `copts`, and what to add to its `deps`.
    """
    label = Label(":" + header)
    path = "/".join([part for part in ["$(BINDIR)", label.workspace_root, label.package, header + ".pch"] if part])

    # Unvalidated, one header serves every level of optimisation, and outlasts an upgrade of the system's.
    # It names its files by absolute paths, which Bazel would refuse, and -MMD leaves those out.
    flags = ["-include-pch", path, "-Xclang", "-fno-validate-pch", "-MMD", "-Wno-unused-command-line-argument"]

    # So the header itself has to be listed, or Bazel would keep an object when those files change.
    flags += ["-Xclang", "-module-file-deps"]
    return struct(copts = copts + _if_precompiled(flags), deps = _if_precompiled([label]))

# Most of the time to compile a file goes into headers and templates that its neighbours use too. So
# the sources of a target are joined, and compiled as one (a unity build).
def _joined(name, srcs):
    files = [src for src in srcs if type(src) == "string" and src.endswith(".cc")]
    if len(files) < 2:
        return srcs
    unit = name + ".unity.cc"
    native.genrule(
        name = name + "_unity",
        srcs = files,
        outs = [unit],
        cmd = """awk 'FNR == 1 { print "#line 1 \\"" FILENAME "\\"" } { print }' $(SRCS) >$@""",
        tags = ["manual"],
        visibility = ["//visibility:private"],
    )
    joined = [src for src in srcs if src not in files] + [unit]
    return select({Label(":no_unity"): srcs, "//conditions:default": joined})

def sources(folders = ["**"], exclude = []):
    """The sources and headers in these folders of the package, less the tests'."""
    return native.glob(
        [(folder + "/" + pattern).removeprefix("./") for folder in folders for pattern in ["*.cc", "*.h"]],
        exclude = ["**/*_test.cc", "testdata/**"] + exclude,
        allow_empty = True,
    )

def phi_library(name, files = None, deps = [], copts = [], **kwargs):
    """A cc_library of this project.

    Args:
      name: The target's name.
      files: Its sources and headers. By default, all sources() of the package.
      deps: As for cc_library.
      copts: Flags that follow the project's own.
      **kwargs: Passed to cc_library.
    """
    package = native.package_name()
    root = package.split("/")[0]
    if root == "lib" or package in _PREFIXED:
        kwargs |= {"include_prefix": "phi", "strip_include_prefix": "/" + root}
    files = sources() if files == None else files
    precompiled = precompiled_options("product", COPTS)
    cc_library(
        name = name,
        srcs = _joined(name, [file for file in files if not file.endswith(".h")]),
        hdrs = [file for file in files if file.endswith(".h")],
        deps = deps + precompiled.deps,
        copts = precompiled.copts + copts,
        linkstatic = True,
        **kwargs
    )

def phi_binary(name, srcs = [], deps = [], copts = [], **kwargs):
    """A cc_binary, whose copts follow the project's own."""
    precompiled = precompiled_options("product", COPTS)
    cc_binary(name = name, srcs = _joined(name, srcs), deps = deps + precompiled.deps, copts = precompiled.copts + copts, **kwargs)

def phi_test(name, srcs = None, deps = [], copts = UNOPTIMIZED, size = "small", **kwargs):
    """A GoogleTest test, with main() supplied.

    Args:
      name: The target's name.
      srcs: By default, all *_test.cc of the package.
      deps: As for cc_test.
      copts: Flags that follow the project's own. Most tests take longer to optimise than to run.
      size: As for cc_test.
      **kwargs: Passed to cc_test.
    """
    precompiled = precompiled_options("tests", COPTS)
    cc_test(
        name = name,
        srcs = _joined(name, native.glob(["*_test.cc"]) if srcs == None else srcs),
        deps = deps + [Label("//tools/third_party:gtest_main")] + precompiled.deps,
        copts = precompiled.copts + copts,
        linkstatic = True,
        size = size,
        **kwargs
    )
