#pragma once

#include <string>
#include <vector>

#include "tools/run/run.h"

namespace phi::run {

// As sim::assumptions, but of the faults that the real run had, whatever its setting allows.
std::vector<std::string> assumptions(const Setting& setting, const Summary& summary);

}  // namespace phi::run
