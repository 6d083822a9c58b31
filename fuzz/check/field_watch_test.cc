// A member that PHI_FIELDS leaves out is noticed wherever it lies, once a handler changes it.
#include <gtest/gtest.h>

#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "phi/check/check.h"
#include "phi/protocol.h"

namespace phi::check {
namespace {

struct Leaf {
  int listed = 0;
  int hidden = 0;
  PHI_FIELDS(listed)
};
struct Branch {
  Leaf leaf;
  PHI_FIELDS(leaf)
};
struct Elder {
  int inherited = 0;
};

struct Hoarder : Elder {
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Hoarder(ProcessId /*self*/, const Setting& setting) : changes(setting.option("changes")) {}

  // No sampled run is likely to get past the coins.
  static void on_start(Context& context) { context.flip_coin(kSides); }
  void on_coin(std::size_t side, Context& context) {
    if (side != 0) return;
    if (!std::exchange(has_won_once, true)) return context.flip_coin(kSides);
    if (changes == "listed") branch.leaf.listed = 1;
    if (changes == "ignored") ++statistic;
    if (changes == "base") inherited = 1;
    if (changes == "nested") branch.leaf.hidden = 1;
    if (changes == "element") leaves[0].hidden = 1;
    if (changes == "mapped") branches[7].value().leaf.hidden = 1;
    if (changes == "container") notes.push_back(1);
  }

  static void on_message(ProcessId /*from*/, int /*message*/, Context& /*context*/) {}

  static constexpr std::size_t kSides = 500;
  std::string changes;
  bool has_won_once = false;
  int statistic = 0;
  Branch branch;
  std::vector<Leaf> leaves = {{}};
  std::map<int, std::optional<Branch>> branches = {{7, Branch()}};
  std::vector<int> notes;
  PHI_FIELDS(has_won_once, branch, leaves, branches)
  PHI_IGNORED(statistic)
};

std::string answer_to(const std::string& change) {
  const model::Spec spec = Protocol<Hoarder>("hoarder", "")
                               .option("changes", "", {change})
                               .always("true", "", [](const World<Hoarder>&) { return true; })
                               .spec();
  try {
    return check(model::resolve(spec, {"hoarder", 1, 0, {}})).proved() ? "proved" : "not proved";
  } catch (const std::invalid_argument& refusal) {
    return refusal.what();
  }
}

TEST(FieldWatch, LetsAConstantOrAnIgnoredMemberBe) {
  EXPECT_EQ(answer_to("listed"), "proved");
  EXPECT_EQ(answer_to("ignored"), "proved");
}

TEST(FieldWatch, RefusesAChangeAtAnyDepth) {
  for (const char* change : {"base", "nested", "element", "mapped", "container"}) {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "which the list leaves out", answer_to(change));
  }
}

}  // namespace
}  // namespace phi::check
