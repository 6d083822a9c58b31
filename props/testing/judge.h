#pragma once

#include <cstddef>
#include <functional>

#include "phi/base/arguments.h"
#include "phi/testing.h"

namespace phi::testing::detail {

using Judge = std::function<Verdict(const model::Spec&)>;

// Calls `judge` in a child. Any error is a failure. GoogleTest shows no message of a success, so
// this prints it.
Verdict judge_in_child(const MakeSpec& make, const Judge& judge);

// Throws std::invalid_argument.
void parse_flags(const base::FlagParser& parser, std::string_view flags);

// Within the handler of an exception.
Verdict verdict_of_error();

}  // namespace phi::testing::detail
