load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools/rules:cc.bzl", "COLD", "phi_library", "sources")
load("//tools/rules:command.bzl", "phi_command")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

BUILTIN = [
    "campaign_verdicts.cc",
    "segments.cc",
    "suite.cc",
]

# A `phi` for any protocols: main() and the subcommands that know none by name.
phi_library(
    name = "cli",
    copts = COLD,
    files = ["main.cc"],
    visibility = ["//visibility:public"],
    deps = [
        ":subcommands",
        "//fuzz/engines",
        "//fuzz/engines/rapidcheck",
        "//fuzz/isolate",
        "//fuzz/isolate:symbols",
        "//tools/console",
        "//tools/third_party:cli11",
        "//tools/third_party:fmt",
    ],
    alwayslink = True,
)

phi_library(
    name = "subcommands",
    copts = COLD,
    files = sources(exclude = BUILTIN + [
        "history_file.*",
        "main.cc",
    ]),
    deps = [
        ":history_file",
        "//fuzz/campaign",
        "//fuzz/check",
        "//fuzz/isolate",
        "//fuzz/isolate:checker",
        "//fuzz/search",
        "//fuzz/trace",
        "//fuzz/triage",
        "//fuzz/util",
        "//lib/base",
        "//lib/core",
        "//lib/history",
        "//lib/model",
        "//tools/console",
        "//tools/explore",
        "//tools/report",
        "//tools/run",
        "//tools/third_party:fmt",
    ],
    alwayslink = True,
)

# Apart from its subcommand, since reading and checking are to be built for speed.
phi_library(
    name = "history_file",
    files = glob(["history_file.*"]),
    deps = [
        "//fuzz/util",
        "//lib/base",
        "//lib/core",
        "//lib/history",
        "//tools/third_party:fmt",
        "//tools/third_party:json",
    ],
)

# These know the built-in protocols by name, which a protocol of a user may share.
phi_library(
    name = "builtin",
    copts = COLD,
    files = BUILTIN,
    deps = [
        ":subcommands",
        "//fuzz/campaign",
        "//fuzz/isolate:process",
        "//lib/core",
        "//lib/shm",
        "//props:verdicts",
        "//tools/console",
        "//tools/run:consensus",
        "//tools/suite",
        "//tools/third_party:fmt",
    ],
    alwayslink = True,
)

# //tools:phi with both workers, for tests and for the package.
phi_command(
    name = "phi",
    protocols = ["//fuzz/zoo"],
    deps = [":builtin"],
)

sh_test(
    name = "campaign_test",
    size = "medium",
    srcs = ["campaign_test.sh"],
    args = ["$(rootpath :phi)"],
    data = [":phi"],
)

sh_test(
    name = "cli_test",
    size = "small",
    srcs = ["cli_test.sh"],
    args = ["$(rootpath :phi)"],
    data = [":phi"],
)

sh_test(
    name = "trouble_test",
    size = "medium",
    srcs = ["trouble_test.sh"],
    args = [
        "$(rootpath :phi)",
        "$(rootpath //tools/slurm:campaign.sbatch)",
    ],
    data = [
        ":phi",
        "//tools/slurm:campaign.sbatch",
    ],
    tags = ["libfuzzer"],
)

sh_test(
    name = "history_test",
    size = "small",
    srcs = ["history_test.sh"],
    args = ["$(rootpath :phi)"],
    data = [":phi"],
)

phi_library(
    name = "lost_timer",
    testonly = True,
    files = ["testdata/lost_timer.cc"],
    deps = [
        "//fuzz/sim",
        "//lib:protocol",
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
        args = ["$(rootpath //props/testing/tests:talker_phi)"],
        data = [
            "talker_test_common.sh",
            "//props/testing/tests:talker.h",
            "//props/testing/tests:talker_phi",
        ],
    )
    for name in [
        "debugging_test",
        "explore_test",
    ]
]
