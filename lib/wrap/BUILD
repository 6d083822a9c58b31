load("//tools/rules:cc.bzl", "phi_library", "phi_test")

package(
    default_visibility = ["//:__subpackages__"],
    features = ["layering_check"],
)

phi_library(
    name = "wrap",
    deps = [
        "//lib/base",
        "//lib/core",
    ],
)

phi_test(
    name = "adapter_test",
    srcs = ["adapter_test.cc"],
    deps = [
        ":wrap",
        "//lib/core",
    ],
)

# The sanitizer's runtime is all that the heap looks for. The tag keeps it from --config=tsan.
phi_test(
    name = "sanitized_heap_test",
    srcs = ["sanitized_heap_test.cc"],
    linkopts = ["-fsanitize=address"],
    tags = ["libfuzzer"],
    deps = [":wrap"],
)
