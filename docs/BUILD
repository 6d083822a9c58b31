exports_files(
    [
        "tutorial.md",
        "tutorial-lease.md",
    ],
    visibility = ["//docs/tutorial:__subpackages__"],
)

exports_files(
    [
        "page_test.sh",
        "wrapping.md",
    ],
    visibility = [":__subpackages__"],
)
