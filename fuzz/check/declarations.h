#pragma once

#include <string>
#include <vector>

#include "phi/check/check.h"

namespace phi::check {

// The declarations of the protocol that this search has trusted, as short phrases.
std::vector<std::string> trusted_declarations(const Setting& setting, const Result& result);

}  // namespace phi::check
