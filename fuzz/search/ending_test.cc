// What a search reports must not depend on the moment at which it ends.
#include <gtest/gtest.h>

#include <ctime>
#include <future>
#include <string>
#include <vector>

#include "fuzz/isolate/replay.h"
#include "fuzz/search/search.h"
#include "phi/protocol.h"

namespace phi::fuzz {
namespace {

class Dawdler {
 public:
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Dawdler(ProcessId /*self*/, const Setting& setting) : way_(setting.option("way")) {}

  static void on_start(Context& context) { context.broadcast(0); }
  void on_message(ProcessId /*from*/, int /*value*/, Context& /*context*/) const {
    std::promise<void> never;
    if (way_ == "blocks") never.get_future().wait();
    const std::clock_t start = std::clock();
    while (way_ == "spins" || (way_ == "works" && std::clock() - start < CLOCKS_PER_SEC / 2)) {
      std::clock();
    }
  }

 private:
  std::string way_;
};

Protocol<Dawdler> dawdler() {
  return Protocol<Dawdler>("dawdler", "")
      .option("way", "", {"blocks", "spins", "works"})
      .always("fine", "", [](const World<Dawdler>&) { return true; });
}
PHI_REGISTER(dawdler);

// The time is up once a first run has begun, and before any of these handlers has had its due.
SearchResult search_briefly(const std::string& way, const char* engine) {
  SearchOptions options{.engine = engine};
  options.watch = [&](const SearchResult& so_far) {
    if (so_far.runs > 0 && !options.seconds) options.seconds = so_far.seconds + 0.2;
    return true;
  };
  return search(model::parse_setting("dawdler --option way=" + way), options);
}

TEST(Ending, AHandlerThatHasNotReturnedInTimeIsAHang) {
  for (const auto& [way, engine] : {std::pair("blocks", "guided"), std::pair("spins", "random")}) {
    const SearchResult result = search_briefly(way, engine);
    ASSERT_EQ(result.findings.size(), 1) << way;
    const trace::Trace trace = trace::parse_trace(result.findings[0].text, "saved");
    EXPECT_EQ(trace.steps.back().kind, sim::Step::Kind::kDeliver);
    EXPECT_NE(isolate::replay_guarded(trace).find(model::kHang), nullptr) << way;
  }
}

TEST(Ending, OneThatIsOnlySlowIsNot) {
  const SearchResult result = search_briefly("works", "guided");
  EXPECT_TRUE(result.findings.empty());
  EXPECT_EQ(result.not_found, std::vector<std::string>{"fine"});
}

struct Tally {
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  static void on_start(Context& context) { context.output(0); }
  static void on_message(ProcessId /*from*/, int /*value*/, Context& /*context*/) {}
};

// Each generated run starts both processes, so only a shrunk one violates `together`.
Protocol<Tally> tally() {
  const auto count = [](const World<Tally>& world) {
    return world.outputs(ProcessId(0)).size() + world.outputs(ProcessId(1)).size();
  };
  return Protocol<Tally>("tally", "")
      .processes(2, 2)
      .at_end("silent", "", [=](const auto& world) { return count(world) == 0; })
      .at_end("together", "", [=](const auto& world) { return count(world) != 1; })
      .at_end("few", "", [=](const auto& world) { return count(world) < 3; });
}
PHI_REGISTER(tally);

TEST(Ending, WhatAWrittenTraceViolatesIsNeverNotFound) {
  for (const bool first : {false, true}) {
    const SearchResult result =
        search(model::parse_setting("tally --faults 0"), {.runs = 10, .first = first});
    ASSERT_NE(result.find("silent"), nullptr);
    ASSERT_NE(trace::replay(result.find("silent")->trace).find("together"), nullptr);
    EXPECT_EQ(result.not_found, std::vector<std::string>{"few"});
    EXPECT_EQ(result.findings.size(), first ? 1 : 2);
  }
}

}  // namespace
}  // namespace phi::fuzz
