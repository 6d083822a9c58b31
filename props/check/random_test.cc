// The reductions against the plain search.
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <string>
#include <type_traits>

#include "phi/check/check.h"
#include "props/check/census.h"
#include "props/check/random_protocol.h"

namespace phi::props {
namespace {

using Options = std::map<std::string, std::string>;

template <class N>
model::Spec random_spec() {
  Protocol<N> protocol("random", "it does things at random");
  protocol.option("seed", "which protocol", 0, 0, 1000).judged_by_effects();
  if constexpr (detail::HasFields<N>) protocol.symmetric();
  if constexpr (std::is_same_v<N, OrderingNode>) protocol.shared_memory();
  return protocol.spec();
}

Setting setting_of(const model::Spec& spec, std::size_t processes, unsigned seed, Options options) {
  options["seed"] = std::to_string(seed);
  return model::resolve(spec, {"random", processes, 1, options});
}

// Forbids some of the situations in turn: the checker then has to replay a run that ends there.
void expect_real(const Census::GlobalStates& seen, Census& census, const Setting& setting,
                 check::Options options) {
  base::Random random(seen.size());
  census.avoided = *std::next(seen.begin(), random.below(std::ssize(seen)));
  options.threads = 1;
  EXPECT_TRUE(search_alone(setting, options).any(check::Verdict::kViolated));
  census.avoided = 0;
  census.take();
}

void expect_same_as_plain(model::Spec spec, std::size_t processes, unsigned seeds,
                          const Options& budgets) {
  Census census(spec);
  unsigned compared = 0;
  for (unsigned seed = 0; seed < seeds; ++seed) {
    SCOPED_TRACE(seed);
    const Setting setting = setting_of(spec, processes, seed, budgets);
    const check::Result plain =
        search_alone(setting, {.reduce = false, .outcomes = true, .max_states = 60'000});
    const Census::GlobalStates expected = census.take();
    if (!plain.complete()) continue;
    ++compared;
    const check::Result reduced = search_alone(setting, {.outcomes = true});
    EXPECT_EQ(std::ranges::count(reduced.reductions, "silent-steps"), 1);
    EXPECT_EQ(reduced.outcomes, plain.outcomes);
    EXPECT_EQ(census.take(), expected);
    expect_real(expected, census, setting, {});
  }
  EXPECT_GE(compared, seeds / 2);
}

model::Spec one_input(model::Spec spec) {
  spec.highest_input = 0;
  return spec;
}

TEST(RandomProtocols, ReductionsKeepAllThatPropertiesSee) {
  for (const char* duplicates : {"0", "unlimited"}) {
    expect_same_as_plain(random_spec<RandomNode>(), 2, 30, {{"duplicates", duplicates}});
    expect_same_as_plain(one_input(random_spec<RandomNode>()), 3, 16, {{"duplicates", duplicates}});
  }
}

TEST(RandomProtocols, SoDoThoseForNodesThatOrderTheirMessages) {
  expect_same_as_plain(random_spec<OrderingNode>(), 2, 30, {});
  expect_same_as_plain(one_input(random_spec<OrderingNode>()), 3, 24, {});
}

TEST(RandomProtocols, NodesThatCannotBeCopiedAreRebuilt) {
  model::Spec open = random_spec<RandomNode>();
  model::Spec sealed = random_spec<SealedNode>();
  Census of_open(open);
  Census of_sealed(sealed);
  for (unsigned seed = 0; seed < 8; ++seed) {
    for (const char* duplicates : {"0", "1"}) {
      search_alone(setting_of(open, 2, seed, {{"duplicates", duplicates}}));
      search_alone(setting_of(sealed, 2, seed, {{"duplicates", duplicates}}));
      EXPECT_EQ(of_sealed.take(), of_open.take()) << seed;
    }
  }
  EXPECT_EQ(search_alone(setting_of(sealed, 2, 0, {})).bounds.at(0).name, "duplicates");
}

TEST(RandomProtocols, SymmetryInThePlainSearchKeepsAllThatPropertiesSee) {
  model::Spec spec = one_input(random_spec<RandomNode>());
  Census census(spec);
  const std::vector<std::string> faults = {"losses", "cuts", "duplicates"};
  int compared = 0;
  for (unsigned seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    Options budgets = {{faults[seed % faults.size()], "1"}};
    budgets.emplace("duplicates", "0");
    const Setting setting = setting_of(spec, 3, seed, budgets);
    const check::Result plain = search_alone(setting, {.reduce = false, .max_states = 30'000});
    const Census::GlobalStates expected = census.take();
    if (!plain.complete()) continue;
    ++compared;
    const check::Result symmetric = search_alone(setting);
    EXPECT_EQ(symmetric.reductions, std::vector<std::string>{"symmetry"});
    EXPECT_LT(2 * symmetric.states, plain.states);
    EXPECT_EQ(census.take(), expected);
    expect_real(expected, census, setting, {});
  }
  EXPECT_GE(compared, 8);
}

}  // namespace
}  // namespace phi::props
