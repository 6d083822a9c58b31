#pragma once

#include <string>

#include "phi/testing.h"

namespace phi::testing::detail {

// A trace must violate just what its "# Violates" lines say. Any other file is a schedule, which
// may violate only what the plan knows of its setting.
Verdict judge_corpus_file(const std::string& file);

}  // namespace phi::testing::detail
