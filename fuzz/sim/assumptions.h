#pragma once

#include <string>
#include <vector>

#include "phi/model/setting.h"

namespace phi::sim {

// What a pass in this setting takes for granted, as short phrases: the faults that the setting
// leaves out or limits, and the guarantees that the protocol declares. Never empty.
std::vector<std::string> assumptions(const Setting& setting);

}  // namespace phi::sim
