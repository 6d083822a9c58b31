#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "fuzz/isolate/replay.h"
#include "phi/protocol.h"
#include "phi/trace/explain.h"
#include "tools/run/run.h"
#include "tools/run/shadow.h"

namespace phi::run {
namespace {

// Each process greets the others, and counts its lives. Its option `flaw` says what goes wrong.
class Greeter {
 public:
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Greeter(ProcessId, const Setting& setting) : flaw_(setting.option("flaw")) {}

  void on_start(Context& context) { on_restart(0, context); }
  int durable() const { return flaw_ == "forgets" ? 0 : lives_; }
  void on_restart(int lives, Context& context) {
    context.output(lives_ = lives + 1);
    context.broadcast(flaw_ == "random" ? getpid() : 0);
    if (flaw_ == "spins") context.set_timer(0);
  }
  static void on_timer(std::size_t timer, Context& context) { context.set_timer(timer); }
  void on_message(ProcessId, int, Context&) {
    if (flaw_ == "throws") throw std::runtime_error("a greeting");
    if (flaw_ == "aborts") std::abort();
    is_greeted = flaw_ != "deaf" && flaw_ != "spins";
  }

  const std::string& flaw() const { return flaw_; }
  bool is_greeted = false;

 private:
  std::string flaw_;
  int lives_ = 0;
};

Protocol<Greeter> greeter() {
  return Protocol<Greeter>("greeter", "greets")
      .option("flaw", "", {"none", "forgets", "random", "throws", "aborts", "deaf", "spins"})
      .always("lives-rise", "",
              [](const World<Greeter>& world) {
                return std::ranges::all_of(world.all(), [&](ProcessId p) {
                  return !world.decision(p) || *world.decision(p) == std::ssize(world.outputs(p));
                });
              })
      .eventually("greeted", "", [](const World<Greeter>& world) {
        return std::ranges::any_of(world.all(),
                                   [&](ProcessId p) { return world.node(p).is_greeted; });
      });
}
PHI_REGISTER(greeter);

// Writes five records at its start and syncs them.
struct Scribe {
  using Message = int;
  using Output = std::string;
  using Context = phi::Context<Message, Output>;
  static void on_start(Context& context) {
    for (const char* record : {"aa", "bb", "cc", "dd", "ee"}) context.disk().append("log", record);
    context.disk().sync("log", 0);
  }
  static void on_restart(Context& context) { context.output(context.disk().read("log")); }
  static void on_message(ProcessId, int, Context&) {}
  static void on_sync(int, bool, Context&) {}
};
Protocol<Scribe> scribe() { return {"scribe", "writes"}; }
PHI_REGISTER(scribe);

// It takes the stamp of another's clock for a reading of its own.
struct Stamper {
  using Message = Ticks;
  using Output = bool;
  using Context = phi::Context<Message, Output>;
  static void on_start(Context& context) { context.broadcast(context.now()); }
  static void on_message(ProcessId, Ticks sent, Context& context) {
    if (sent > context.now()) context.output(true);
  }
};
Protocol<Stamper> stamper() {
  return Protocol<Stamper>("stamper", "compares clocks")
      .many_outputs()
      .uses_clock(1000)
      .always("causal", "", [](const World<Stamper>& world) {
        return std::ranges::none_of(world.all(), [&](ProcessId p) { return world.decision(p); });
      });
}
PHI_REGISTER(stamper);

struct Opaque {
  std::string text;
};
struct Stubborn {
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;
  static void on_start(Context&) {}
  static void on_message(ProcessId, int, Context&) {}
  static std::vector<Opaque> durable() { return {}; }
  static void on_restart(const std::vector<Opaque>&, Context&) {}
};
Protocol<Stubborn> stubborn() { return {"stubborn", "cannot be stored"}; }
PHI_REGISTER(stubborn);

struct Tree {
  std::vector<Tree> children;
  std::map<int, std::optional<std::string>> labels;
  PHI_FIELDS(children, labels)
};
struct Unmakable {
  explicit Unmakable(int value) : value(value) {}
  int value;
  PHI_FIELDS(value)
};
struct Constant {
  const int value = 0;
  PHI_FIELDS(value)
};
struct Bits {
  unsigned kind : 2;
  unsigned term : 30;
  PHI_FIELDS(kind, term)
};
struct Pointing {
  int* value;
};
static_assert(std::is_void_v<model::Unportable<Tree, std::variant<std::monostate, View<Tree>>,
                                               std::array<bool, 2>, std::vector<bool>>>);
static_assert(std::is_same_v<model::Unportable<int, std::optional<Unmakable>>, Unmakable>);
static_assert(
    std::is_same_v<model::Unportable<std::pair<int, std::string_view>>, std::string_view>);
static_assert(std::is_same_v<model::Unportable<Constant>, Constant>);
static_assert(std::is_same_v<model::Unportable<Bits>, Bits>);
static_assert(std::is_same_v<model::Unportable<Pointing>, Pointing>);

Summary run_flags(const std::string& flags, std::uint64_t instances, std::uint64_t kills = 0) {
  return run(model::parse_setting(flags), {.instances = instances, .kills = kills, .syncs = false});
}

std::string error_of(const std::string& flags) {
  try {
    run_flags(flags, 1);
  } catch (const std::exception& error) {
    return error.what();
  }
  return "no error";
}

// Each run also shows that the simulator allows all that its processes did, or it would throw.
TEST(Hosted, EachProtocolOfTheZooEndsCleanThroughKills) {
  for (const char* name :
       {"raft", "paxos", "kv", "vr", "vrr", "abd", "2pc", "3pc", "rb", "broadcast", "replication",
        "transaction", "kv --processes 1", "kv --processes 4 --option spares=1"}) {
    SCOPED_TRACE(name);
    const Setting setting = model::parse_setting(name);
    const std::uint64_t kills = setting.spec->traits.restarts ? 6 : 3;
    const Summary summary = run_flags(name, 3, kills);
    EXPECT_EQ(summary.instances, 3);
    EXPECT_EQ(summary.killed, kills);
    EXPECT_EQ(summary.restarted, setting.spec->traits.restarts ? kills : 0);
    EXPECT_GT(summary.steps, 3 * setting.processes);
    for (const auto& failed : summary.findings) ADD_FAILURE() << trace::write_trace(failed.trace);
    EXPECT_EQ(waitpid(-1, nullptr, WNOHANG), -1);
  }
}

TEST(Hosted, AFailedRunIsATraceWithTheSameViolation) {
  for (const auto& [flaw, property] :
       {std::pair("forgets", "lives-rise"), std::pair("throws", "exception"),
        std::pair("aborts", "abort"), std::pair("deaf", "greeted"),
        std::pair("spins", "greeted")}) {
    SCOPED_TRACE(flaw);
    const bool forgets = flaw == std::string("forgets");
    const Summary summary =
        run_flags("greeter --option flaw=" + std::string(flaw), 1, forgets ? 200 : 0);
    ASSERT_EQ(summary.findings.size(), 1);
    const FailedInstance& failed = summary.findings[0];
    EXPECT_EQ(failed.property, property);
    EXPECT_EQ(failed.in_fair_suffix, flaw == std::string("spins"));
    const std::string text = trace::write_trace(failed.trace, {property, "", {}, 0});
    EXPECT_NE(isolate::replay_guarded(trace::parse_trace(text, "saved")).find(property), nullptr);
  }
}

TEST(Hosted, ClocksShareAZeroOnlyIfTheSettingSaysSo) {
  EXPECT_EQ(run_flags("stamper", 10).findings.size(), 1);
  EXPECT_TRUE(run_flags("stamper --option max-offset=0", 10).findings.empty());
}

TEST(Hosted, SaysWhyItCannotJudge) {
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "sent or output other things than in the simulator",
                      error_of("greeter --option flaw=random"));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "and Opaque cannot be", error_of("stubborn"));
}

// Real kills seldom fall within a write.
TEST(Shadow, HasACrashForEachPlaceThatAKillCanLeaveAFileAt) {
  const Setting setting = model::parse_setting("scribe");
  const std::string whole = "aabbccddee";
  const ProcessId p(0);
  const auto after_kill = [&](const std::string& left) {
    Shadow shadow(setting, {}, std::chrono::seconds(1));
    shadow.follow({{}, sim::Step::start(p), 0, util::hash_bytes("")});
    shadow.follow_kill(p, {.files = {{"log", left}}});
    shadow.follow({{}, sim::Step::restart(p), 0, util::hash_bytes(to_bytes(left))});
    return trace::replay(trace::parse_trace(trace::write_trace(shadow.trace()), "saved"));
  };
  for (std::size_t size = 0; size <= whole.size(); ++size) {
    EXPECT_EQ(after_kill(whole.substr(0, size)).outputs[p].at(0).text,
              to_text(whole.substr(0, size)));
  }
  EXPECT_THROW(after_kill("ax"), std::runtime_error);
}

TEST(Protocol, MakesANodeForAHostAsItDoesUnderTest) {
  EXPECT_EQ(greeter().node(ProcessId(1), 2, "--option flaw=forgets")->flaw(), "forgets");
  EXPECT_THROW(greeter().node(ProcessId(1), 2, "--option flaw=other"), std::invalid_argument);
  EXPECT_THROW(greeter().node(ProcessId(1), 2, "--processes 3"), std::invalid_argument);
  EXPECT_THROW(greeter().node(ProcessId(2), 2), std::invalid_argument);
}

}  // namespace
}  // namespace phi::run
