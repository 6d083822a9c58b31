load("//tools/rules:cc.bzl", "COLD", "phi_library", "phi_test", "sources")

package(
    default_visibility = ["//tools:__subpackages__"],
    features = ["layering_check"],
)

genrule(
    name = "page",
    srcs = [
        "diagram.css",
        "index.js",
        "page.css",
        "page.html",
        "page.js",
    ],
    outs = ["page.cc"],
    cmd = """{
      echo '#include "tools/report/page.h"'
      for file in $(SRCS); do
        name=$${file##*/}
        stem=$${name%.*} kind=$${name#*.}
        printf 'const std::string_view phi::report::page::k%s = R"embedded(' "$${stem^}$${kind^}"
        cat "$$file"
        echo ')embedded";'
      done
    } >$@""",
)

phi_library(
    name = "report",
    copts = COLD,
    files = sources(exclude = ["fixtures.h"]) + ["page.cc"],
    deps = [
        "//fuzz/campaign",
        "//fuzz/isolate",
        "//fuzz/sim",
        "//fuzz/trace",
        "//fuzz/triage",
        "//fuzz/util",
        "//lib/base",
        "//lib/core",
        "//tools/console",
        "//tools/third_party:fmt",
        "//tools/third_party:json",
        "//tools/third_party:pugixml",
    ],
)

phi_test(
    name = "report_test",
    srcs = glob(["*_test.cc"]) + ["fixtures.h"],
    deps = [
        ":report",
        "//fuzz/campaign",
        "//fuzz/util",
        "//fuzz/zoo:consensus",
        "//lib:protocol",
        "//lib/base",
        "//tools/third_party:fmt",
        "//tools/third_party:json",
        "//tools/third_party:pugixml",
    ],
)
