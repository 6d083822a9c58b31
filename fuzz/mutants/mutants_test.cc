#include <gtest/gtest.h>

#include <string>

#include "fuzz/mutants/table.h"
#include "phi/trace/replay.h"
#include "props/apps/survey.h"

namespace phi::mutants {
namespace {

trace::Trace witness_of(const Mutant& mutant) {
  return trace::read_trace("fuzz/zoo/coin/witnesses/" + std::string(mutant.name) + ".trace");
}

TEST(Mutants, RandomRunsCatchEachEasyOne) {
  for (const Mutant& mutant : kMutants) {
    if (mutant.level != Level::kEasy) continue;
    EXPECT_TRUE(props::finds(mutant.setting, mutant.property, 100'000)) << mutant.name;
  }
}

TEST(Mutants, EachHardOneHasAWitness) {
  for (const Mutant& mutant : kMutants) {
    if (mutant.level != Level::kHard) continue;
    const trace::Trace witness = witness_of(mutant);
    EXPECT_EQ(model::to_flags(witness.setting),
              model::to_flags(model::parse_setting(mutant.setting)));
    EXPECT_NE(trace::replay(witness).find(mutant.property), nullptr) << mutant.name;
  }
}

// Otherwise a finding could be a fault of the copy, and not of its mutant.
TEST(Mutants, TheCopyIsSoundWithNoneSwitchedOn) {
  for (const Mutant& mutant : kMutants) {
    const std::string_view unmutated = mutant.setting.substr(0, mutant.setting.rfind(" --option"));
    EXPECT_EQ(props::survey(unmutated, 200).violated, props::Names()) << unmutated;
  }
}

}  // namespace
}  // namespace phi::mutants
