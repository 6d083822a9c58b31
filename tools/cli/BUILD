load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/rules:cc.bzl", "phi_library")
load("//tools/rules:command.bzl", "phi_command", "subcommand")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

subcommand(
    name = "command",
    hdrs = ["command.h"],
    base = [],
    deps = [
        "//lib/base",
        "//lib/model",
        "//tools/third_party:fmt",
    ],
)

subcommand(
    name = "main",
    deps = [
        "//lib/isolate",
        "//tools/console",
        "//tools/third_party:cli11",
        "//tools/third_party:fmt",
    ],
)

# A `phi` for any protocols: main() and the subcommands that know none by name.
phi_library(
    name = "cli",
    visibility = ["//visibility:public"],
    deps = [
        ":main",
        ":subcommands",
        "//fuzz/engines",
        "//fuzz/engines/rapidcheck",
    ],
)

subcommand(
    name = "subcommands",
    srcs = [
        "campaign.cc",
        "check.cc",
        "check_report.cc",
        "check_report.h",
        "corpus.cc",
        "explore.cc",
        "fuzz.cc",
        "history.cc",
        "history_page.cc",
        "history_page.h",
        "list.cc",
        "replay.cc",
        "report.cc",
        "run.cc",
        "shrink.cc",
        "status.cc",
        "triage.cc",
    ],
    deps = [
        ":history_file",
        "//fuzz/campaign",
        "//fuzz/campaign:corpus",
        "//fuzz/campaign:state",
        "//fuzz/search",
        "//fuzz/search:engine",
        "//fuzz/triage",
        "//fuzz/triage:cause",
        "//fuzz/triage:inputs",
        "//lib/base",
        "//lib/check",
        "//lib/core",
        "//lib/history",
        "//lib/isolate",
        "//lib/isolate:checker",
        "//lib/model",
        "//lib/trace",
        "//tools/console",
        "//tools/explore",
        "//tools/report",
        "//tools/run",
        "//tools/third_party:fmt",
    ],
)

# Apart from its subcommand, since reading and checking are to be built for speed.
phi_library(
    name = "history_file",
    srcs = ["history_file.cc"],
    hdrs = ["history_file.h"],
    deps = [
        "//lib/base",
        "//lib/core",
        "//lib/history",
        "//tools/third_party:fmt",
        "//tools/third_party:json",
    ],
)

# These know the built-in protocols by name.
subcommand(
    name = "builtin_subcommands",
    srcs = [
        "segments.cc",
        "suite.cc",
    ],
    deps = [
        "//lib/core",
        "//lib/isolate:process",
        "//lib/shm",
        "//lib/trace",
        "//tools/console",
        "//tools/run:consensus",
        "//tools/suite",
        "//tools/third_party:fmt",
    ],
)

# For the built-in protocols only: a user's own may share a name with one of them.
phi_library(
    name = "campaign_verdicts",
    srcs = ["campaign_verdicts.cc"],
    deps = [
        "//fuzz/campaign",
        "//props:verdicts",
    ],
    alwayslink = True,
)

sh_test(
    name = "campaign_test",
    size = "medium",
    srcs = ["campaign_test.sh"],
    args = ["$(rootpath //tools:phi)"],
    data = ["//tools:phi"],
)

sh_test(
    name = "cli_test",
    size = "small",
    srcs = ["cli_test.sh"],
    args = ["$(rootpath //tools:phi)"],
    data = ["//tools:phi"],
)

sh_test(
    name = "trouble_test",
    size = "medium",
    srcs = ["trouble_test.sh"],
    args = [
        "$(rootpath //tools:phi)",
        "$(rootpath //tools/slurm:campaign.sbatch)",
    ],
    data = [
        "//tools:phi",
        "//tools/slurm:campaign.sbatch",
    ],
    tags = ["libfuzzer"],
)

sh_test(
    name = "history_test",
    size = "small",
    srcs = ["history_test.sh"],
    args = ["$(rootpath //tools:phi)"],
    data = ["//tools:phi"],
)

phi_library(
    name = "lost_timer",
    testonly = True,
    srcs = ["testdata/lost_timer.cc"],
    deps = [
        "//lib:protocol",
        "//lib/sim:simulator",
    ],
    alwayslink = True,
)

phi_command(
    name = "lost_timer_phi",
    testonly = True,
    protocols = [":lost_timer"],
)

sh_test(
    name = "new_fault_test",
    size = "small",
    srcs = ["new_fault_test.sh"],
    args = ["$(rootpath :lost_timer_phi)"],
    data = [":lost_timer_phi"],
    tags = ["libfuzzer"],
)

[
    sh_test(
        name = name,
        size = "small",
        srcs = [name + ".sh"],
        args = ["$(rootpath //props/harness:talker_phi)"],
        data = [
            "talker_test_common.sh",
            "//props/harness:talker.h",
            "//props/harness:talker_phi",
        ],
    )
    for name in [
        "debugging_test",
        "explore_test",
    ]
]
