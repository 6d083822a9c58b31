"""Stand-in: Bazel 7 has this rule built in."""

def sh_binary(**kwargs):
    native.sh_binary(**kwargs)  # buildifier: disable=native-sh-binary
