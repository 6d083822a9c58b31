"""Stand-in: Bazel 7 has this rule built in."""

def sh_test(**kwargs):
    native.sh_test(**kwargs)  # buildifier: disable=native-sh-test
