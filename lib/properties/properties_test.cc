#include "phi/properties.h"

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "phi/trace/replay.h"
#include "phi/trace/trace.h"

namespace phi::properties {
namespace {

// Outputs at its start what the test has laid out for it.
template <class Event>
struct Scripted {
  using Input = int;
  using Message = int;
  using Output = Event;

  void on_start(int, Context<Message, Output>& context) {
    for (const Event& event : script[context.self()]) context.output(event);
  }
  void on_message(ProcessId, int, Context<Message, Output>&) {}

  static inline std::vector<std::vector<Event>> script;
};

template <class Event, class Add>
std::string violated(Add add, std::vector<std::vector<Event>> script) {
  Scripted<Event>::script = std::move(script);
  Protocol<Scripted<Event>> protocol("scripted", "");
  add(protocol);
  const model::Spec spec = protocol.spec();
  const trace::Trace trace{model::resolve(spec, {"scripted", 2, 0, {}}),
                           {sim::Step::start(ProcessId(0), 0), sim::Step::start(ProcessId(1), 1)}};
  std::string names;
  for (const sim::Violation& violation : trace::replay(trace).violations)
    names += violation.property;
  return names;
}

std::string of_log(std::vector<std::vector<LogEvent<int>>> script) {
  return violated(add_log_safety<Scripted<LogEvent<int>>>, std::move(script));
}
std::string of_decisions(std::vector<std::vector<int>> script) {
  return violated(add_consensus<Scripted<int>>, std::move(script));
}

using Leads = Elected<int>;
using Applies = Applied<int>;

TEST(LogProperties, PassASoundLog) {
  EXPECT_EQ(
      of_log({{Leads{1, {}}, Applies{1, 1, 7}, Removed{2}}, {Leads{2, {7}}, Applies{2, 1, 7}}}),
      "");
}

TEST(LogProperties, TakeASnapshotForTheEntriesThatItCovers) {
  EXPECT_EQ(of_log({{Applies{1, 1, 7}, Applies{1, 2, 8}}, {Leads{2, {8}, 1}}}), "");
  EXPECT_EQ(of_log({{Applies{1, 1, 7}, Applies{1, 2, 8}}, {Leads{2, {}, 1}}}),
            "committed-entries-stay");
}

TEST(LogProperties, LetALeaderReturnToItsTermOnlyWithWhatItHasApplied) {
  EXPECT_EQ(of_log({{Leads{1, {}}, Applies{1, 1, 7}, Leads{1, {7}}}, {}}), "");
  EXPECT_EQ(of_log({{Leads{1, {}}, Applies{1, 1, 7}, Leads{1, {}}}, {}}), "committed-entries-stay");
}

TEST(LogProperties, EachCanFail) {
  EXPECT_EQ(of_log({{Leads{1, {}}}, {Leads{1, {}}}}), "one-leader-a-term");
  EXPECT_EQ(of_log({{Applies{1, 1, 7}}, {Leads{2, {8}}}}), "committed-entries-stay");
  EXPECT_EQ(of_log({{Applies{1, 1, 7}, Removed{1}}, {}}), "committed-entries-stay");
  for (const std::int64_t index : {std::int64_t{1}, std::int64_t{1} << 40}) {
    EXPECT_EQ(of_log({{Applies{1, index, 7}}, {Applies{1, index, 8}}}), "same-entries-applied");
  }
}

TEST(DecisionProperties, PassConsensusAndEachCanFail) {
  EXPECT_EQ(of_decisions({{1}, {1}}), "");
  EXPECT_EQ(of_decisions({{0}, {1}}), "agreement");
  EXPECT_EQ(of_decisions({{2}, {2}}), "validity");
  EXPECT_EQ(of_decisions({{0}, {}}), "termination");
}

}  // namespace
}  // namespace phi::properties
