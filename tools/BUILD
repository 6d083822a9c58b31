load("//tools/rules:command.bzl", "phi_command")

package(default_visibility = ["//:__subpackages__"])

phi_command(
    name = "phi",
    protocols = ["//fuzz/zoo"],
    visibility = ["//visibility:public"],
    workers = ["fast-worker"],  # `suite` needs no other.
    deps = ["//tools/cli:builtin"],
)
