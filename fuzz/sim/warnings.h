// What makes a pass empty: a search that violates nothing may also have tested nothing.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "phi/model/setting.h"
#include "phi/model/spec.h"
#include "phi/sim/step.h"

namespace phi::sim {

// A bit for each handler of a node, by the Step::Kind that calls it.
using HandlerMask = std::uint32_t;

constexpr HandlerMask handler_bit(Step::Kind kind) { return 1U << static_cast<unsigned>(kind); }

// The handlers that a search of this setting ought to call.
HandlerMask handlers_of(const Setting& setting);
// Those that a generated run has called.
HandlerMask handlers_called(std::span<const Step> steps);

// A sentence for each handler that was not `called`, for each `sometimes` property in
// `never_reached`, and for a protocol that has nothing to violate.
std::vector<std::string> warnings(const Setting& setting, HandlerMask called,
                                  std::span<const std::string> never_reached);

}  // namespace phi::sim
