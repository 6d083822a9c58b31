# Macros and rules. Other workspaces load //tools:phi.bzl.

load(":cc.bzl", "COPTS", "LANGUAGE")
load(":precompiled.bzl", "precompiled_header")

package(default_visibility = ["//visibility:public"])

# Headers are precompiled with clang, unless the user has turned that off.
alias(
    name = "precompile",
    actual = select({
        ":precompile_off": ":precompile_on",
        "//conditions:default": ":clang",
    }),
)

[config_setting(
    name = "precompile_" + name,
    define_values = {"phi_precompile": value},
) for name, value in [
    ("on", "true"),
    ("off", "false"),
]]

config_setting(
    name = "clang",
    flag_values = {"@bazel_tools//tools/cpp:compiler": "clang"},
)

config_setting(
    name = "no_unity",
    define_values = {"phi_unity": "false"},
)

config_setting(
    name = "all_workers",
    define_values = {"phi_workers": "true"},
)

_COMMON = [
    "absl/container/flat_hash_map.h",
    "algorithm",
    "array",
    "atomic",
    "bit",
    "chrono",
    "cmath",
    "deque",
    "filesystem",
    "fmt/format.h",
    "fstream",
    "functional",
    "map",
    "memory",
    "mutex",
    "nlohmann/json.hpp",
    "optional",
    "set",
    "span",
    "string",
    "variant",
    "vector",
]

precompiled_header(
    name = "product",
    copts = COPTS,
    headers = _COMMON,
)

precompiled_header(
    name = "protocol",
    copts = LANGUAGE,
    headers = ["phi/protocol.h"],
    tags = ["manual"],
    deps = ["//lib:protocol"],
)

precompiled_header(
    name = "tests",
    copts = COPTS,
    headers = _COMMON + ["gtest/gtest.h"],
)

exports_files(
    ["fuzz_test.sh"],
    visibility = ["//:__subpackages__"],
)

# The sources that phi_protocol generates, and CMake's phi_add_protocol too.
exports_files(glob(["*.cc.in"]))

exports_files(["left_out.cc"])
