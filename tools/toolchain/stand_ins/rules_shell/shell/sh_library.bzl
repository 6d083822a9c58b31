"""Stand-in: Bazel 7 has this rule built in."""

def sh_library(**kwargs):
    native.sh_library(**kwargs)  # buildifier: disable=native-sh-library
