# Holds each release to the earlier ones. See README.md.

load("@rules_shell//shell:sh_test.bzl", "sh_test")
load("//tools:phi.bzl", "phi_protocol")
load("//tools/rules:cc.bzl", "UNOPTIMIZED", "phi_binary", "phi_test")

package(features = ["layering_check"])

SEGMENTS = [
    "data/segments/phi." + name
    for name in [
        "broadcast",
        "coin",
        "lattice",
        "phi",
        "store",
        "transaction",
    ]
] + [
    "data/d4861da/segments/phi.coin",
    "data/d4861da/segments/phi.tally",
]

genrule(
    name = "segments",
    srcs = [segment + ".gz" for segment in SEGMENTS],
    outs = SEGMENTS,
    cmd = "for file in $(SRCS); do gzip -dc <$$file >$(RULEDIR)/data/$$(expr $$file : '.*/data/\\(.*\\).gz'); done",
)

phi_test(
    name = "library_test",
    srcs = [
        "library_test.cc",
        "tally.h",
    ],
    data = glob(["data/d4861da/member/**"]) + [
        "data/store.snapshot",
        ":segments",
    ],
    deps = ["//lib:phi"],
)

phi_test(
    name = "protocol_test",
    srcs = [
        "protocol_test.cc",
        "protocols.h",
    ],
    data = ["data/register.trace"],
    deps = [
        "//fuzz/check",
        "//fuzz/check:transition_system",
        "//lib:protocol",
        "//props:testing",
    ],
)

phi_binary(
    name = "flatten",
    testonly = True,
    srcs = ["flatten.cc"],
    copts = UNOPTIMIZED,
    deps = ["//tools/third_party:json"],
)

[
    sh_test(
        name = name,
        size = "small",
        srcs = [name + ".sh"],
        args = [
            "$(rootpath //tools/cli:phi)",
            "$(rootpath :flatten)",
        ],
        data = glob(["data/**"]) + [
            "common.sh",
            ":flatten",
            ":segments",
            "//tools/cli:phi",
        ],
        # Both start the instrumented worker.
        tags = ["libfuzzer"],
    )
    for name in [
        "command_test",
        "data_test",
    ]
]

# The rest is for targets.sh, which analyses it and builds nothing.
phi_protocol(
    name = "every_argument",
    size = "medium",
    bounds = {
        "states": 100000,
        "timers": 2,
        "writes": 4,
    },
    corpus = ["data/register.trace"],
    exhaustive = ["--option losses=1"],
    function = "acme::register_protocol",
    hdr = "protocols.h",
    known = {"--option losses=1": ["stored"]},
    runs = 100,
    settings = [
        "",
        "--option losses=1",
    ],
    shard_count = 2,
    tags = ["manual"],
    visibility = ["//props:__pkg__"],
    deps = ["//lib:phi"],
)

phi_protocol(
    name = "gather",
    hdr = "protocols.h",
    tags = ["manual"],
)

phi_protocol(
    name = "no_proof",
    exhaustive = [],
    function = "gather",
    hdr = "protocols.h",
    known = ["same"],
    tags = ["manual"],
)
