# Macros and rules. Other workspaces load //tools:phi.bzl.

load(":cc.bzl", "COPTS")
load(":precompiled.bzl", "precompiled_header")

package(default_visibility = ["//visibility:public"])

# Our .bazelrc sets this. It needs clang, so other workspaces do without.
config_setting(
    name = "precompile",
    define_values = {"phi_precompile": "true"},
)

config_setting(
    name = "no_unity",
    define_values = {"phi_unity": "false"},
)

config_setting(
    name = "gcc",
    flag_values = {"@bazel_tools//tools/cpp:compiler": "gcc"},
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
