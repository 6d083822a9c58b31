#include "tools/run/assumptions.h"

#include <algorithm>
#include <cstdint>

#include "phi/model/spec.h"
#include "phi/sim/assumptions.h"

namespace phi::run {

std::vector<std::string> assumptions(const Setting& setting, const Summary& summary) {
  Setting real = setting;
  Budgets& budgets = real.budgets;
  budgets.losses = budgets.duplicates = budgets.reorderings = budgets.cuts = 0;
  budgets.disk_errors = budgets.corruptions = budgets.drift = budgets.pauses = 0;
  budgets.restarts =
      static_cast<std::uint32_t>(std::min<std::uint64_t>(summary.restarted, kUnlimited));
  if (budgets.retries > 0) budgets.retries = kUnlimited;
  budgets.writebacks = kUnlimited;
  real.file_system = FileSystem::kOrdered;
  if (summary.killed == 0) real.faults = 0;
  std::vector<std::string> phrases = sim::assumptions(real);
  const model::Traits& traits = setting.spec->traits;
  if (traits.restarts || traits.has_disk) phrases.emplace_back("the machine never loses power");
  return phrases;
}

}  // namespace phi::run
