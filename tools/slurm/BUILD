load("@rules_shell//shell:sh_test.bzl", "sh_test")

exports_files(
    ["campaign.sbatch"],
    visibility = ["//tools/cli:__pkg__"],
)

# It needs root and `tools/toolchain/with slurm`.
sh_test(
    name = "slurm_test",
    size = "medium",
    srcs = ["slurm_test.sh"],
    args = ["$(rootpath //tools/cli:phi)"],
    data = [
        "campaign.sbatch",
        "with_cluster",
        "//tools/cli:phi",
    ],
    tags = [
        "local",
        "manual",
    ],
)
