load("//tools/rules:cc.bzl", "phi_library", "phi_test")
load("//tools/rules:command.bzl", "phi_command")

# Nothing that is shipped may depend on a mutant.
package(
    default_visibility = ["//tools/bench:__subpackages__"],
    features = ["layering_check"],
)

# Each file follows those that it includes.
# buildifier: leave-alone
MUTATED = [
    "//lib/phi:order_rule.h",
    "//lib/phi:ascent.h",
    "//lib/phi:phi.h",
    "//lib/phi:lattice.h",
    "//lib/phi:coin.h",
    "//lib/apps:courier.h",
    "//lib/apps:courier.cc",
    "//lib/apps:broadcast.h",
    "//lib/apps:replica.h",
    "//lib/apps:transaction.h",
]

TABLES = ["//fuzz/zoo:%s/mutants.txt" % protocol for protocol in [
    "lattice",
    "coin",
    "broadcast",
    "replication",
    "transaction",
]]

genrule(
    name = "mutate",
    srcs = TABLES + MUTATED,
    outs = [
        "code.inc",
        "rows.inc",
    ],
    cmd = "$(location mutate.sh) $(OUTS) " +
          " ".join(["$(location %s)" % file for file in TABLES + MUTATED]),
    tools = ["mutate.sh"],
)

phi_library(
    name = "table",
    files = ["table.h"],
    textual_hdrs = ["rows.inc"],
)

# Registers mutant-lattice, mutant-coin, mutant-broadcast, mutant-replication, mutant-transaction.
phi_library(
    name = "mutants",
    files = [
        "code.inc",
        "mutants.cc",
        "mutated.h",
    ],
    deps = [
        ":table",
        "//fuzz/zoo:properties",
        "//lib/apps",
        "//lib/core",
        "//lib/phi",
    ],
    alwayslink = True,
)

phi_command(
    name = "phi",
    protocols = [":mutants"],
    tags = ["manual"],
)

phi_test(
    name = "mutants_test",
    srcs = ["mutants_test.cc"],
    data = ["//fuzz/zoo:coin_witnesses"],
    deps = [
        ":mutants",
        ":table",
        "//fuzz/trace",
        "//props/apps:survey",
    ],
)
