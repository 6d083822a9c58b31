// Holds each search to the naive one, on random protocols and with the cross-check off. Every
// situation that the naive search reaches must be shown to each kind of property, so a violation is
// found however deep it lies. The other way round needs no test: a witness is replayed.
//
// Each repetition takes new seeds, so `--gtest_repeat=N` is a longer run.
#include "props/check/reference.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <thread>
#include <tuple>
#include <utility>
#include <vector>

#include "fuzz/swarm/episode.h"
#include "fuzz/util/hash.h"
#include "phi/check/check.h"
#include "phi/protocol.h"
#include "props/check/census.h"
#include "props/check/device_node.h"
#include "props/check/drifter.h"
#include "props/check/random_protocol.h"
#include "props/check/scribe.h"
#include "props/check/server.h"

namespace phi::props {
namespace {

using check::Verdict;
using Kind = model::Property::Kind;
using Options = std::map<std::string, std::string>;

constexpr int kLastSeed = 1'000'000'000;
constexpr std::size_t kNaiveStates = 1500;
constexpr std::uint64_t kSearchedStates = 150'000;

std::vector<unsigned> next_seeds(unsigned count) {
  static std::map<const testing::TestInfo*, unsigned> next;
  std::vector<unsigned> seeds(count);
  for (unsigned& seed : seeds) seed = next[testing::UnitTest::GetInstance()->current_test_info()]++;
  return seeds;
}

template <class Node>
Protocol<Node> random_protocol() {
  Protocol<Node> protocol("random", "it does things at random");
  protocol.option("seed", "which protocol", 0, 0, kLastSeed).many_outputs();
  return protocol;
}

// All that it names is 0, but for `count` of them that it draws.
Options draw_faults(const std::vector<std::string>& budgets, int count, base::Random& random) {
  Options options;
  for (const std::string& budget : budgets) options[budget] = "0";
  for (; count > 0; --count) options[budgets[random.below(budgets.size())]] = "1";
  return options;
}

// One property of each kind, which notes the situations that it is shown and objects to one.
class Watchers {
 public:
  Watchers(model::Spec& spec, bool see_nodes) {
    for (const Kind kind : kKinds) {
      const auto holds = [=, this](const model::GlobalState& now) {
        const std::uint64_t situation = see_nodes ? with_nodes(now) : Census::digest(now);
        const std::scoped_lock lock(mutex_);
        // A search has threads of its own. On this one it samples runs, which would fill its gaps.
        const bool is_simulated = std::this_thread::get_id() == owner_;
        const bool is_new = (is_simulated ? simulated_ : searched_)[kind].insert(situation).second;
        if (is_new && is_simulated) texts_[situation] = text_of(now);
        return (std::pair(kind, situation) == forbidden_) == (kind == Kind::kSometimes);
      };
      spec.add_property(name_of(kind), "", kind, holds);
    }
  }

  // False if the search is too large to compare.
  bool compare(const Setting& setting, check::Options options) {
    options.max_states = kSearchedStates;
    options.threads = 1;
    searched_.clear();
    result = search_alone(setting, options);
    if (!result.complete()) return false;
    simulated_.clear();
    texts_.clear();
    search_naively(setting, kNaiveStates, [&](const sim::Simulator& run) {
      return run.clocks().time() <= options.max_time && run.ahead().size() <= 1;
    });
    for (const Kind kind : kKinds) {
      const Situations& real = simulated_[kind == Kind::kEventually ? kind : Kind::kAtEnd];
      for (const std::uint64_t situation : real) {
        if (searched_[kind].contains(situation)) continue;
        ADD_FAILURE() << name_of(kind) << " is never shown " << texts_[situation];
        break;
      }
    }
    expect_verdict(setting, options);
    return true;
  }

  check::Result result;

 private:
  using Situations = std::set<std::uint64_t>;
  static constexpr std::array kKinds = {Kind::kAlways, Kind::kAtEnd, Kind::kEventually,
                                        Kind::kSometimes};

  static std::string name_of(Kind kind) { return "kind-" + std::to_string(static_cast<int>(kind)); }

  static std::uint64_t with_nodes(const model::GlobalState& now) {
    std::string bytes = to_bytes(Census::digest(now));
    for (const model::Process* process : now.processes) {
      process->encode_state(bytes);
      for (std::size_t i = 0; i < process->effects().answers.size(); ++i) {
        encode(process->effects().answers[i].call, bytes);
        process->reply(i).encode(bytes);
      }
    }
    return util::hash_bytes(bytes);
  }

  static std::string text_of(const model::GlobalState& now) {
    std::string text = "started " + to_text(now.started) + ", crashed " + to_text(now.crashed);
    for (const model::Process* process : now.processes) {
      text += "\n" + process->state_text();
      process->effects().for_each(
          {}, [&](std::uint32_t i) { text += ", sent " + process->message_text(i + 1); },
          [&](std::uint32_t i) { text += ", output " + process->output_text(i); });
    }
    return text;
  }

  // What a property objects to must also come out as the verdict.
  void expect_verdict(const Setting& setting, const check::Options& options) {
    const Kind kind = kKinds[static_cast<std::size_t>(setting.number("seed")) % kKinds.size()];
    const Situations& real = simulated_[kind == Kind::kEventually ? kind : Kind::kAtEnd];
    if (real.empty()) return;
    forbidden_ = {kind, *real.begin()};
    EXPECT_EQ(search_alone(setting, options).find(name_of(kind))->verdict,
              kind == Kind::kSometimes ? Verdict::kReached : Verdict::kViolated);
    forbidden_ = {};
  }

  std::mutex mutex_;
  std::thread::id owner_ = std::this_thread::get_id();
  std::map<Kind, Situations> simulated_;
  std::map<Kind, Situations> searched_;
  std::map<std::uint64_t, std::string> texts_;
  std::pair<Kind, std::uint64_t> forbidden_;
};

// `vary` adds to the protocol's own options, and may change the declarations.
template <class Vary>
void compare_all(model::Spec spec, unsigned count, const std::string& reduction, Vary vary,
                 const check::Options& options = {}) {
  Watchers watchers(spec, !spec.traits.judged_by_effects);
  unsigned compared = 0;
  for (const unsigned seed : next_seeds(count)) {
    base::Random random(seed);
    model::SettingRequest request{"random", 2, random.below(2U), {}};
    spec.traits.shared_memory = random.one_in(4);
    spec.traits.prompt_outputs = random.one_in(4);
    spec.traits.stores_before_sending = random.one_in(4);
    vary(spec, request, random);
    request.options["seed"] = std::to_string(seed);
    const Setting setting = model::resolve(spec, request);
    SCOPED_TRACE(model::to_flags(setting));
    if (!watchers.compare(setting, options)) continue;
    if (reduction.empty() || watchers.result.used(reduction)) ++compared;
  }
  EXPECT_GE(compared, count / 4);
}

TEST(Reference, ThePlainSearchWithTimersCoinsAndFaultsOfTheNetwork) {
  compare_all(random_protocol<BusyNode>().spec(), 48, "",
              [](model::Spec& spec, model::SettingRequest& request, base::Random& random) {
                request.options = draw_faults({"duplicates", "reorderings", "losses", "cuts",
                                               "restarts", "requests", "spares"},
                                              2, random);
                if (random.one_in(2)) request.options["restarts"] = "1";
                spec.defaults = [timed = random.one_in(3)](Setting& setting) {
                  setting.synchronous = timed;
                };
              },
              {.max_timers = 8});
}

TEST(Reference, ThePlainSearchWithClientsDisksAndClocks) {
  const auto vary = [](model::Spec& spec, model::SettingRequest& request, base::Random& random) {
    spec.longest_wait = random.one_in(2) ? 0 : 2;
    request.processes = 1 + random.below(2U);
    request.faults = 0;
    std::vector<std::string> budgets = {"duplicates", "calls",       "retries",
                                        "restarts",   "disk-errors", "corruptions"};
    if (spec.uses_clock()) budgets.insert(budgets.end(), {"pauses", "max-offset", "drift"});
    Options& options = request.options = draw_faults(budgets, 3, random);
    if (options.contains("drift") && options["drift"] == "1") options["drift"] = "50";
    if (random.one_in(2)) options["restarts"] = "1";
    if (random.one_in(4)) options["file-system"] = "ordered";
    options["clients"] = "1";
    options["acts"] = request.processes == 1 ? "2" : "1";
  };
  auto protocol = random_protocol<DeviceNode>();
  protocol.operation("own", [](int call) { return call; }).option("acts", "in a life", 1, 0, 9);
  compare_all(protocol.spec(), 48, "", vary,
              {.max_writes = 16, .max_timers = 8, .max_time = 2, .time_step = 1});
}

void vary_group(model::Spec& spec, model::SettingRequest& request, base::Random& random) {
  request.processes = 2 + random.below(2U);
  spec.highest_input = request.processes == 2 ? 1 : 0;
  request.options["duplicates"] = random.one_in(2) ? "0" : "unlimited";
}

template <class Node>
model::Spec symmetric_spec() {
  return random_protocol<Node>().judged_by_effects().symmetric().spec();
}

TEST(Reference, ThePlainSearchWithSymmetry) {
  compare_all(symmetric_spec<RandomNode>(), 24, "symmetry",
              [](model::Spec& spec, model::SettingRequest& request, base::Random& random) {
                vary_group(spec, request, random);
                request.options[random.one_in(2) ? "losses" : "cuts"] = "1";
                request.options["duplicates"] = "0";
              });
}

TEST(Reference, TheReducedSearch) {
  compare_all(symmetric_spec<RandomNode>(), 480, "silent-steps", vary_group);
}

TEST(Reference, TheReducedSearchOfNodesThatOrderTheirMessages) {
  compare_all(symmetric_spec<OrderingNode>(), 128, "message-order",
              [](model::Spec& spec, model::SettingRequest& request, base::Random& random) {
                vary_group(spec, request, random);
                spec.traits.shared_memory = true;
              });
}

// Its list leaves out a member of its base class, on which all that it does depends.
struct ForgetfulNode : RandomNode {
  using RandomNode::RandomNode;
  PHI_FIELDS(written_, outputs_, flipping_, last_)
};

TEST(Reference, NoSearchTakesTwoStatesForOneThatItsListCannotTellApart) {
  model::Spec spec = random_protocol<ForgetfulNode>().spec();
  Watchers watchers(spec, false);
  for (const unsigned seed : next_seeds(32)) {
    const Options options = {{"seed", std::to_string(seed)}, {"duplicates", "1"}};
    try {
      watchers.compare(model::resolve(spec, {"random", 2, 0, options}), {});
    } catch (const std::invalid_argument& refusal) {
      EXPECT_NE(std::string(refusal.what()).find("which the list leaves out"), std::string::npos);
    }
  }
}

// Each of its events asks for one more, so it never comes to rest.
class RestlessNode {
 public:
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  RestlessNode(ProcessId /*self*/, const Setting& setting)
      : seed_(static_cast<std::uint64_t>(setting.number("seed"))) {}

  void on_start(Context& context) { go_on(0, context); }
  void on_restart(Context& context) { go_on(0, context); }
  void on_message(ProcessId /*from*/, int /*message*/, Context& context) { go_on(1, context); }
  void on_timer(std::size_t /*timer*/, Context& context) { go_on(2, context); }
  void on_coin(std::size_t /*side*/, Context& context) { go_on(3, context); }
  void on_sync(int /*token*/, bool /*ok*/, Context& context) { go_on(4, context); }

  PHI_FIELDS(mood_)

 private:
  void go_on(std::uint64_t event, Context& context) {
    base::Random random(base::mix(base::mix(seed_, mood_), event));
    mood_ = random.below<std::uint8_t>(2);
    const unsigned next = random.below(4U);
    if (next == 0) context.send(context.self(), 0);
    if (next == 1) context.set_timer(0);
    if (next == 2) context.flip_coin(2);
    if (next == 3) context.disk().sync_directory(0);
  }

  std::uint64_t seed_;
  std::uint8_t mood_ = 0;
};

TEST(Reference, NoSearchSaysThatAnEndlessRunGetsWhereNoRunDoes) {
  const auto never = [](const World<RestlessNode>&) { return false; };
  const model::Spec spec = random_protocol<RestlessNode>().eventually("never", "", never).spec();
  for (const unsigned seed : next_seeds(24)) {
    const Options options = {{"seed", std::to_string(seed)},
                             {"duplicates", "0"},
                             {"restarts", "0"},
                             {"disk-errors", "0"},
                             {"patience", "2"}};
    const check::Result result = search_alone(model::resolve(spec, {"random", 1, 0, options}));
    EXPECT_NE(result.find("never")->verdict, Verdict::kHolds) << seed;
  }
}

// What a property of by_outputs() can object to, in the outputs of a Drifter.
struct Sights {
  static constexpr int kValues = 20;
  static constexpr int kFleeting = 0;
  // Longer rows than this are tried only at random.
  static constexpr std::size_t kRow = 2;

  void note(const World<Drifter>& world) {
    std::uint64_t of_all = 0;
    for (const ProcessId p : world.all()) {
      std::uint64_t earlier = 0;
      std::vector<int> row = {static_cast<int>(p)};
      for (const int output : world.outputs(p)) {
        sets[{static_cast<int>(p), output}].insert(earlier);
        if (output != kFleeting) earlier |= 1U << output;
        row.push_back(output);
        if (row.size() <= 1 + kRow) rows.insert(row);
      }
      of_all |= earlier << (kValues * p);
    }
    sets[{-1, -1}].insert(of_all);
  }

  // For a process and an output, those that came before it there. For -1, all those that last.
  std::map<std::pair<int, int>, std::set<std::uint64_t>> sets;
  // A process, and then its first outputs. Only a falsely declared property reads these.
  std::set<std::vector<int>> rows;
};

TEST(Reference, TheMonotonicSearch) {
  Sights simulated;
  Sights searched;
  auto protocol = random_protocol<Drifter>();
  protocol.option("values", "how many it outputs", 4, 1, Sights::kValues)
      .bound("max-epoch", "", &Drifter::epoch)
      .fleeting_outputs([](int output) { return output == Sights::kFleeting; });
  const model::Spec bare = protocol.spec();
  const model::Spec declared = protocol.obsolete(&Drifter::obsolete).opaque_requests().spec();
  const std::vector<std::string> restarts = {"0", "1", "2", "2", "unlimited"};
  for (const unsigned seed : next_seeds(256)) {
    base::Random random(seed);
    model::Spec spec = random.one_in(3) ? bare : declared;
    const auto holds = [&](const model::GlobalState& now) {
      (now.outputs_only ? searched : simulated).note(World<Drifter>(now));
      return true;
    };
    spec.add_property("watches", "", Kind::kAtEnd, holds).by_outputs = true;
    // To lose outputs breaks no such property, and gives the naive search much more to do.
    spec.traits.prompt_outputs = !random.one_in(8);
    const bool is_large = random.one_in(8);
    const Setting setting =
        model::resolve(spec, {"random",
                              is_large ? 3 : 2,
                              0,
                              {{"seed", std::to_string(seed)},
                               {"values", std::to_string(4 + random.below(Sights::kValues - 3))},
                               {"max-epoch", is_large || random.one_in(3) ? "1" : "2"},
                               {"restarts", restarts[random.below(5U)]},
                               {"requests", std::to_string(random.below(3U))}}});
    SCOPED_TRACE(model::to_flags(setting));
    simulated = searched = {};
    const check::Result result =
        search_alone(setting, {.threads = 1, .max_states = 3000, .safety = true});
    ASSERT_TRUE(result.used("subsumption"));
    if (!result.complete()) continue;
    search_naively(setting, kNaiveStates / 2, [&](const sim::Simulator& run) {
      return std::ranges::all_of(run.all(), [&](ProcessId p) {
        return run.process(p).written() <= 6 &&
               model::bounds_exceeded(setting, run.process(p)) == 0;
      });
    });
    for (const auto& [place, sets] : simulated.sets) {
      for (const std::uint64_t set : sets) {
        const auto covers = [&](std::uint64_t other) { return (other & set) == set; };
        EXPECT_TRUE(std::ranges::any_of(searched.sets[place], covers))
            << testing::PrintToString(place) << " after " << set;
      }
    }
    EXPECT_TRUE(std::ranges::includes(searched.rows, simulated.rows));
  }
}

std::string history_text(const model::GlobalState& now) {
  std::string text;
  for (const auto& call : World<Server>(now).history()) {
    text +=
        to_text(std::tuple(call.client, call.operation, call.reply, call.called, call.returned));
  }
  return text;
}

TEST(Reference, TheMonotonicSearchWithClients) {
  std::set<std::string> shown;
  std::optional<std::string> forbidden;
  auto protocol = random_protocol<Server>();
  protocol.operation("a", [](int) { return 0; }).operation("b", [](int) { return 1; });
  model::Spec spec = protocol.bounded_by_budgets().spec();
  const auto holds = [&](const model::GlobalState& now) {
    return *shown.insert(history_text(now)).first != forbidden;
  };
  spec.add_property("watches", "", Kind::kAtEnd, holds).by_history = true;
  const check::Options options{.threads = 1, .max_states = 20'000, .safety = true};
  unsigned compared = 0;
  for (const unsigned seed : next_seeds(96)) {
    base::Random random(seed);
    spec.traits.stores_before_sending = random.one_in(4);
    const Setting setting =
        model::resolve(spec, {"random",
                              2,
                              0,
                              {{"seed", std::to_string(seed)},
                               {"clients", std::to_string(1 + random.below(2U))},
                               {"calls", random.one_in(4) ? "1" : "2"},
                               {"retries", random.one_in(3) ? "1" : "0"},
                               {"restarts", std::to_string(random.below(3U))}}});
    SCOPED_TRACE(model::to_flags(setting));
    forbidden.reset();
    shown.clear();
    const check::Result result = search_alone(setting, options);
    ASSERT_TRUE(result.used("subsumption"));
    if (!result.complete()) continue;
    ++compared;
    const std::set<std::string> searched = std::exchange(shown, {});
    search_naively(setting, kNaiveStates / 3, [](const sim::Simulator& run) {
      return std::ranges::all_of(
          run.all(), [&](ProcessId p) { return run.process(p).effects().end().total() <= 5; });
    });
    // Random runs get deeper than the naive search.
    sim::Simulator run(setting);
    swarm::Episodes episodes(run);
    for (int i = 0; i < 1000; ++i) {
      run.reset();
      episodes.play(swarm::SwarmConfig::draw(setting, random), random, 4 + random.below(30U));
      run.conclude();
    }
    for (const std::string& history : shown) ASSERT_TRUE(searched.contains(history)) << history;
    // Its witness is replayed, or the search throws.
    forbidden = *std::ranges::max_element(shown, {}, &std::string::size);
    EXPECT_EQ(search_alone(setting, options).find("watches")->verdict, Verdict::kViolated);
  }
  EXPECT_GE(compared, 32U);
}

using OutputSet = std::set<std::pair<ProcessId, int>>;

// The checker has one kind of garbage.
bool has_garbage(const sim::Simulator& run) {
  return std::ranges::any_of(run.steps(), [](const sim::Step& step) {
    return step.kind == sim::Step::Kind::kWriteback &&
           model::Writeback{step.number}.form() == model::Writeback::Form::kGarbage;
  });
}

Setting draw_setting_with_disk(model::Spec& spec, unsigned seed, base::Random& random) {
  spec.longest_wait = random.one_in(3) ? 2 : 0;
  const std::size_t processes = 1 + random.below(2U);
  Options options = {{"seed", std::to_string(seed)},
                     {"restarts", std::to_string(random.below(processes == 1 ? 3U : 2U))},
                     {"disk-errors", std::to_string(random.below(2U))},
                     {"file-system", random.one_in(4) ? "ordered" : "posix"}};
  if (processes == 1 && random.one_in(2)) options["restarts"] = "2";
  if (spec.uses_clock()) options["pauses"] = "unlimited";
  return model::resolve(spec, {"random", processes, random.below(2U), options});
}

template <class Node>
void compare_with_disks(unsigned count) {
  std::set<OutputSet> shown;
  std::optional<OutputSet> forbidden;
  model::Spec spec = random_protocol<Node>().bounded_by_budgets().prompt_outputs().spec();
  const auto holds = [&](const model::GlobalState& now) {
    const World<Node> world(now);
    OutputSet outputs;
    for (const ProcessId p : world.all()) {
      for (const int output : world.outputs(p)) outputs.emplace(p, output);
    }
    shown.insert(outputs);
    return !forbidden || !std::ranges::includes(outputs, *forbidden);
  };
  spec.add_property("watches", "", Kind::kAtEnd, holds).by_outputs = true;
  const check::Options options{.threads = 1, .max_states = 2000, .safety = true};
  std::map<std::string, unsigned> used;
  for (const unsigned seed : next_seeds(count)) {
    base::Random random(seed);
    const Setting setting = draw_setting_with_disk(spec, seed, random);
    SCOPED_TRACE(model::to_flags(setting));
    forbidden.reset();
    shown.clear();
    const check::Result result = search_alone(setting, options);
    if (!result.complete() || !result.bounds.empty() || !result.used("subsumption")) continue;
    for (const std::string& reduction : result.reductions) ++used[reduction];
    const std::set<OutputSet> searched = std::exchange(shown, {});
    sim::Simulator run(setting);
    swarm::Episodes episodes(run);
    for (int i = 0; i < 2000; ++i) {
      run.reset();
      episodes.play(swarm::SwarmConfig::draw(setting, random), random, 4 + random.below(20U));
      if (!has_garbage(run)) run.conclude();
    }
    search_naively(setting, kNaiveStates / 10, [](const sim::Simulator&) { return true; });
    for (const OutputSet& outputs : shown) {
      const auto covers = [&](const OutputSet& other) {
        return std::ranges::includes(other, outputs);
      };
      ASSERT_TRUE(std::ranges::any_of(searched, covers)) << to_text(outputs);
    }
    // Its witness is replayed, or the search throws.
    forbidden = *std::ranges::max_element(shown, {}, &OutputSet::size);
    EXPECT_EQ(search_alone(setting, options).find("watches")->verdict, Verdict::kViolated);
  }
  EXPECT_GE(used["subsumption"], count / 3);
  for (const char* reduction : {"last-life", "no-clock", "symmetry"})
    EXPECT_GT(used[reduction], 0U) << reduction;
}

TEST(Reference, TheMonotonicSearchWithDisksAndClocks) { compare_with_disks<Scribe>(64); }

TEST(Reference, TheMonotonicSearchOfNodesThatCannotBeCopied) {
  compare_with_disks<WrappedScribe>(24);
}

TEST(Reference, APropertyOfOutputsIsNotShownAnEmptyHistory) {
  auto protocol = random_protocol<Server>();
  protocol.operation("a", [](int) { return 0; }).bounded_by_budgets();
  protocol.by_outputs("unanswered", "",
                      [](const World<Server>& world) { return !world.answered(); });
  const model::Spec spec = protocol.spec();
  EXPECT_THROW(search_alone(model::resolve(spec, {"random", 2, 0, {}}), {.safety = true}),
               std::invalid_argument);
}

}  // namespace
}  // namespace phi::props
