// The plain libFuzzer binary fuzzes the first setting.

#include "fuzz/engines/libfuzzer/target.h"
#include "props/testing/macro/plan.h"

namespace phi::fuzz {

Target default_target() {
  const testing::Plan plan = testing::plan();
  return {setting_of(plan.cases.front()), plan.cases.front().known, plan.command};
}

}  // namespace phi::fuzz
