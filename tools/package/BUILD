load("//tools/cmake:parts.bzl", "PARTS")
load("//tools/rules:archive.bzl", "static_archive")
load(":deb.bzl", "deb")

# The package's libphi.a has all of lib/, so that a program can also run a phi::Protocol.
static_archive(
    name = "library",
    tags = ["manual"],
    deps = [
        "//lib:protocol",
        "//lib:umbrella",
    ],
)

# Needs the package group `deb` of tools/toolchain/packages.txt.
deb(
    name = "package",
    testonly = True,
    out = "phi.deb",
    cmake = [
        "phi-config.cmake",
        "prebuilt.cmake",
        "//props/testing/macro:plan.h",
        "//tools/cmake:installed",
        "//tools/rules:plan.cc.in",
        "//tools/rules:registration.cc.in",
    ],
    command = "//tools/cli:phi",
    fast_worker = "//tools/cli:phi-fast-worker",
    headers = ["//fuzz/check"],
    library = ":library",
    parts = {label: part for label, part in PARTS.items() if not label.startswith("//lib:")},
    tags = ["manual"],
    texts = {
        "control": "DEBIAN/control",
        "phi.pc": "usr/lib/pkgconfig/phi.pc",
        "//props/testing:phi/testing.h": "usr/include/phi/testing.h",
    },
    worker = "//tools/cli:phi-worker",
)
