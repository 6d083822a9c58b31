// A program that links libphi, as one could write it against the release. It includes one header of
// phi, which must be enough.
#include <gtest/gtest.h>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <deque>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <map>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "phi/phi.h"
#include "props/release/tally.h"

namespace acme {

// It has no fields to list, so it needs a Codec.
struct Price {
  std::uint64_t cents = 0;
  std::string unit = "EUR";
};

struct Ballot {
  int term = 0;
  bool granted = false;
  PHI_FIELDS(term, granted)
};

// A consensus of the user's own for the broadcast, with its own message type and input_in.
template <class T>
class Wrapped {
 public:
  struct Message {
    phi::CoinMessage<T> inner;
    PHI_FIELDS(inner)
    friend const T* input_in(const Message& message) { return phi::input_in(message.inner); }
  };
  using Input = T;
  using Output = phi::View<T>;
  using Context = phi::Context<Message, Output>;

  Wrapped(phi::ProcessId self, const phi::Group& group) : node_(self, group) {}

  void on_start(const T& input, Context& context) {
    run(context, [&](auto& inner) { node_.on_start(input, inner); });
  }
  void on_message(phi::ProcessId from, const Message& message, Context& context) {
    run(context, [&](auto& inner) { node_.on_message(from, message.inner, inner); });
  }
  void on_coin(std::size_t side, Context& context) {
    run(context, [&](auto& inner) { node_.on_coin(side, inner); });
  }
  phi::Handling handling(phi::ProcessId from, const Message& message) const {
    return node_.handling(from, message.inner);
  }
  PHI_FIELDS(node_)

 private:
  template <class Event>
  static void run(Context& context, Event event) {
    phi::EffectsOf<phi::PhiCoin<T>> effects;
    phi::ContextOf<phi::PhiCoin<T>> inner(context.self(), context.others().size() + 1, effects);
    event(inner);
    for (const auto& message : effects.messages) context.broadcast({message});
    for (const auto& output : effects.outputs) context.output(output);
    if (effects.coin_sides != 0) context.flip_coin(effects.coin_sides);
    if (effects.halted) context.halt();
  }

  phi::PhiCoin<T> node_;
};

}  // namespace acme

template <>
struct phi::Codec<acme::Price> {
  static void encode(const acme::Price& price, std::string& out) {
    phi::write_number(price.cents, out);
    out += price.unit;
  }
  static void decode(phi::ByteReader& in, acme::Price& price) {
    price.cents = in.number();
    price.unit = in.bytes(3);
  }
};

namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using namespace std::string_literals;
using Kind = phi::shm::Error::Kind;
using Coin = phi::shm::Consensus<phi::PhiCoin<std::string>>;
using Words = std::vector<std::string>;

constexpr phi::ProcessId kP1(0);
constexpr phi::ProcessId kP2(1);
constexpr phi::ProcessId kP3(2);

// Members take turns on one thread and never wait, so a count bounds each loop, and not a clock.
constexpr int kTurns = 200;

TEST(Values, ProcessesAndSets) {
  EXPECT_EQ(phi::kMaxProcesses, 64);
  EXPECT_EQ(std::size_t{kP3}, 2);
  phi::ProcessSet set{kP1};
  set.insert(kP3);
  EXPECT_EQ(std::vector<phi::ProcessId>(set.begin(), set.end()), (std::vector{kP1, kP3}));
  EXPECT_EQ(set | phi::ProcessSet{kP2}, phi::ProcessSet::all(3));
  EXPECT_EQ((set & phi::ProcessSet{kP2, kP3}).front(), kP3);
  EXPECT_EQ(set - phi::ProcessSet{kP1}, set.without(kP1));
  EXPECT_EQ(phi::ProcessSet::from_bits(5).bits(), set.bits());
  EXPECT_TRUE(phi::ProcessSet::all(3).includes(set));
  set.erase(kP1);
  EXPECT_FALSE(set.contains(kP1));
  EXPECT_EQ(set.size(), 1);
  set.clear();
  EXPECT_TRUE(set.empty());

  phi::PerProcess<int> each(3, 7);
  each[kP2] = 8;
  EXPECT_EQ(each.size(), 3);
  EXPECT_EQ(std::vector(each.begin(), each.end()), (std::vector{7, 8, 7}));

  const phi::Group group(5, 2);
  EXPECT_EQ(std::tuple(group.processes(), group.faults(), group.quorum()), std::tuple(5, 2, 3));
  EXPECT_THROW(group.member(phi::ProcessId(5)), std::invalid_argument);
  EXPECT_THROW(phi::Group(4, 2), std::invalid_argument);
}

TEST(Values, Views) {
  phi::View<std::string> view;
  view.insert(kP1, "soup");
  phi::View<std::string> other;
  other.insert(kP2, "pie");
  view.join(other);
  EXPECT_EQ(view.known(), phi::ProcessSet::all(2));
  EXPECT_EQ(view.height(), 2);
  EXPECT_TRUE(view.contains(kP2));
  EXPECT_EQ(view[kP2], "pie");
  EXPECT_EQ(view.find(kP3), nullptr);
  EXPECT_EQ(phi::to_text(view, 3), R"(("soup", "pie", ⊥))");
  EXPECT_EQ(phi::to_json_text(view, 3), R"(["soup", "pie", null])");
  view.keep({kP2});
  EXPECT_TRUE(view == other);
}

// Segments and snapshots hold these bytes, and traces hold this text.
TEST(Values, KeepTheirBytesAndText) {
  enum class Color : std::uint8_t { kRed, kDarkBlue };
  struct Plain {
    std::uint8_t low, high;
  };
  phi::View<int> view;
  view.insert(kP2, 3);
  const auto value =
      std::tuple(300U, -2, Color::kDarkBlue, "ab"s, std::optional(true),
                 std::variant<int, bool>(true), std::vector{1, 2}, std::set{4U},
                 std::map<unsigned, bool>{{1, false}}, kP3, phi::ProcessSet{kP1, kP3},
                 phi::PerProcess<unsigned>(2, 9), view, acme::Ballot{5, true}, Plain{1, 2});
  const std::string bytes = {'\xAC', 2, 3, 1, 2, 'a', 'b', 1, 1, 1, 1, 2,  2, 4, 1,
                             4,      1, 1, 0, 2, 5,   2,   9, 9, 2, 6, 10, 1, 1, 2};
  EXPECT_EQ(phi::to_bytes(value), bytes);
  auto read = phi::from_bytes<std::remove_const_t<decltype(value)>>(bytes);
  EXPECT_EQ(phi::to_bytes(read), bytes);
  EXPECT_EQ(phi::to_text(read),
            R"((300, -2, dark-blue, "ab", true, true, [1, 2], [4], [(1, false)], p3, {1,3}, )"
            "[9, 9], (⊥, 3), Ballot{term=5, granted=true}, Plain<0102>)");
  EXPECT_THROW(phi::from_bytes<std::string>("\5ab"), phi::DecodeError);
}

TEST(Values, TakeACodec) {
  std::string bytes;
  phi::encode(acme::Price{65, "CHF"}, bytes);
  EXPECT_EQ(bytes, "ACHF");
  phi::ByteReader in(bytes);
  acme::Price price;
  phi::decode(in, price);
  EXPECT_EQ(std::pair(price.cents, price.unit), std::pair(std::uint64_t{65}, "CHF"s));
  EXPECT_EQ(in.remaining(), 0);
}

TEST(Effects, HoldWhatAContextIsTold) {
  phi::Effects<std::string, int> effects;
  phi::Context<std::string, int> context(kP2, 3, effects);
  EXPECT_EQ(context.self(), kP2);
  EXPECT_EQ(context.others(), (phi::ProcessSet{kP1, kP3}));
  context.broadcast("all");
  context.output(7);
  context.send(kP3, "one");
  context.send_each(context.others(), "each");
  context.set_timer(0);
  context.set_timer(1, 5);
  context.set_timer(2);
  context.cancel_timer(2);
  context.flip_coin(6);
  context.halt();
  EXPECT_THROW(context.send(kP2, "self"), std::invalid_argument);
  EXPECT_THROW(context.set_timer(phi::kMaxTimers), std::invalid_argument);
  EXPECT_THROW(context.flip_coin(2), std::logic_error);
  EXPECT_GE(phi::kMaxTimers, 8);
  EXPECT_GE(phi::kMaxCoinSides, 65536);

  EXPECT_EQ(effects.messages, (Words{"all", "one", "each", "each"}));
  EXPECT_EQ(effects.outputs, std::vector{7});
  EXPECT_EQ(effects.recipients, (std::vector<phi::ProcessSet>{{kP1, kP3}, {kP3}, {kP1}, {kP3}}));
  EXPECT_EQ(effects.output_positions, std::vector<std::uint32_t>{1});
  EXPECT_EQ(std::tuple(effects.timers[0], effects.timers[1], effects.timers[2]),
            std::tuple(1, 5, 0));
  EXPECT_EQ(std::exchange(effects.timers_touched, 0), 0b111);

  effects.clear_lists();
  EXPECT_TRUE(effects.messages.empty() && effects.outputs.empty());
  EXPECT_TRUE(effects.recipients.empty() && effects.output_positions.empty());
  EXPECT_EQ(effects.coin_sides, 6);
  EXPECT_TRUE(effects.halted);
}

// A driver of the user's own, which delivers messages in the order of their writing.
template <phi::Node N>
class Network {
 public:
  template <class... Arguments>
  explicit Network(const phi::Group& group, const Arguments&... arguments)
      : outputs(group.processes()), effects_(group.processes()) {
    for (const phi::ProcessId p : phi::ProcessSet::all(group.processes())) {
      nodes.emplace_back(p, group, arguments...);
    }
  }

  template <class Event>
  void act(phi::ProcessId p, Event event) {
    phi::EffectsOf<N>& effects = effects_[p];
    if (effects.halted) return;
    phi::ContextOf<N> context(p, nodes.size(), effects);
    event(nodes[p], context);
    if constexpr (phi::HandlesCoins<N>) {
      while (std::exchange(effects.coin_sides, 0) != 0) nodes[p].on_coin(0, context);
    }
    for (std::size_t i = 0; i < effects.messages.size(); ++i) {
      for (const phi::ProcessId to : effects.recipients[i]) {
        mail_.emplace_back(p, to, effects.messages[i]);
      }
    }
    outputs[p].insert(outputs[p].end(), effects.outputs.begin(), effects.outputs.end());
    effects.clear_lists();
  }

  template <class Event>
  void all_act(Event event) {
    for (const phi::ProcessId p : phi::ProcessSet::all(nodes.size())) act(p, event);
  }

  void deliver() {
    for (; !mail_.empty(); mail_.pop_front()) {
      const auto& [from, to, message] = mail_.front();
      act(to, [&](N& node, auto& context) { node.on_message(from, message, context); });
    }
  }

  std::vector<N> nodes;
  std::vector<std::vector<typename N::Output>> outputs;

 private:
  std::vector<phi::EffectsOf<N>> effects_;
  std::deque<std::tuple<phi::ProcessId, phi::ProcessId, typename N::Message>> mail_;
};

template <class N, class... Arguments>
std::vector<std::vector<phi::View<int>>> decisions(const Arguments&... arguments) {
  Network<N> network(phi::Group(3, 1), arguments...);
  network.all_act([](N& node, auto& context) {
    node.on_start(10 + static_cast<int>(context.self()), context);
  });
  network.deliver();
  return network.outputs;
}

TEST(Protocols, DecideTheInputsOfAQuorum) {
  const phi::Reading reading{.quorum = phi::Quorum::kOwnHistory, .decide = phi::Decide::kHighest};
  for (const auto& outputs :
       {decisions<phi::Phi<int>>(reading), decisions<phi::PhiLattice<int>>()}) {
    for (const auto& each : outputs) {
      ASSERT_EQ(each.size(), 1);
      EXPECT_GE(each[0].height(), 2);
      for (const phi::ProcessId p : each[0].known()) EXPECT_EQ(each[0][p], 10 + p);
    }
  }
}

// The numbers are part of a segment's identity.
TEST(Protocols, ReadingsKeepTheirNumbers) {
  using enum phi::Quorum;
  using enum phi::Decide;
  EXPECT_EQ(phi::to_bytes(std::tuple(kOwnLast, kOwnRequired, kOwnHistory)), "\0\1\2"s);
  EXPECT_EQ(phi::to_bytes(std::tuple(kHighest, kEqual, kUnanimous, kRebroadcast, kTwoPhase)),
            "\0\1\2\3\4"s);
  EXPECT_EQ(phi::to_bytes(phi::Reading()), "\0\0"s);
}

TEST(Protocols, SayHowTheyWouldHandleAMessage) {
  using enum phi::Handling;
  Network<phi::Phi<int>> network(phi::Group(3, 1));
  phi::PhiMessage<int> input;
  input.kind = phi::MessageKind::kInput;
  input.number = 1;
  input.view.insert(kP2, 1);
  const auto handling = [&] { return network.nodes[kP1].handling(kP2, input); };
  EXPECT_EQ(handling(), kWaits);
  network.act(kP1, [](auto& node, auto& context) { node.on_start(0, context); });
  EXPECT_EQ(handling(), kActs);
  network.act(kP1, [&](auto& node, auto& context) { node.on_message(kP2, input, context); });
  EXPECT_EQ(handling(), kDuplicate);
  EXPECT_NE(handling(), kDiscards);
}

template <class Parcels>
void add_commands(const Parcels& parcels, Words& commands) {
  for (const phi::Parcel& parcel : parcels) {
    for (const std::string_view command : parcel) commands.emplace_back(command);
  }
}

TEST(Applications, BroadcastRunsOnAConsensusOfTheUsersOwn) {
  using Node = phi::Broadcast<acme::Wrapped>;
  Network<Node> network(phi::Group(3, 1));
  network.all_act([](Node& node, auto& context) { node.on_start(context); });
  network.act(kP2, [](Node& node, auto& context) {
    node.submit("a", context);
    node.submit("b", context);
    EXPECT_THROW(node.submit(std::string(phi::kMaxCommandBytes + 1, 'x'), context),
                 std::length_error);
  });
  EXPECT_GT(network.nodes[kP2].backlog(), 0);
  network.deliver();
  EXPECT_EQ(network.nodes[kP2].backlog(), 0);
  for (const auto& parcels : network.outputs) {
    Words commands;
    add_commands(parcels, commands);
    ASSERT_EQ(commands, (Words{"a", "b"}));
    EXPECT_EQ(parcels[0].origin, kP2);
    EXPECT_EQ(parcels[0].size(), 1);
  }

  const phi::BroadcastPosition position = network.nodes[kP1].position();
  EXPECT_TRUE(network.nodes[kP1].is_early({.instance = position.instance + 1, .content = {}}));
  EXPECT_FALSE(network.nodes[kP1].is_early({.instance = position.instance, .content = {}}));
  EXPECT_TRUE(Node(kP3, phi::Group(3, 1), position).position() == position);
  network.act(kP1, [](Node& node, auto& context) { node.run_empty_instance(context); });
  network.deliver();
  EXPECT_GT(network.nodes[kP3].position().instance, position.instance);
  EXPECT_GE(phi::kMaxCommandBytes, 65533);
}

TEST(Applications, ReplicasApplyOperations) {
  Network<phi::Replica<>> network(phi::Group(3, 1));
  network.all_act([](auto& node, auto& context) { node.on_start(context); });
  network.act(kP1, [](auto& node, auto& context) {
    node.submit(phi::Operation::put("color", "red"), context);
    node.submit(phi::Operation::put("size", "9"), context);
    node.submit(phi::Operation::erase("size"), context);
    node.submit(phi::Operation::get("color"), context);
  });
  network.deliver();
  ASSERT_EQ(network.outputs[kP3].size(), 4);
  const phi::Applied& get = network.outputs[kP3].back();
  EXPECT_EQ(get.origin, kP1);
  EXPECT_EQ(get.operation.kind, phi::Operation::Kind::kGet);
  EXPECT_EQ(get.operation.key, "color");
  EXPECT_EQ(get.before, "red");
  EXPECT_EQ(network.outputs[kP3].front().operation.value, "red");
  const phi::Replica<> copy(kP2, phi::Group(3, 1), network.nodes[kP3].snapshot());
  EXPECT_EQ(copy.store(), (phi::Store{{"color", "red"}}));
  EXPECT_THROW(phi::Replica<>(kP2, phi::Group(3, 1), "junk"), phi::DecodeError);
}

TEST(Applications, TransactionsFollowTheirRule) {
  for (const phi::CommitRule rule :
       {phi::CommitRule::kCommitBiased, phi::CommitRule::kAbortBiased}) {
    // p3 and p6 never start, so the vector has one yes and one no of each system.
    Network<phi::Transaction<>> network(phi::Group(6, 2), rule);
    for (const std::size_t p : {0U, 1U, 3U, 4U}) {
      network.act(phi::ProcessId(p),
                  [&](auto& node, auto& context) { node.on_start(p % 3 == 0, context); });
    }
    network.deliver();
    ASSERT_EQ(network.outputs[kP1].size(), 1);
    const phi::TransactionOutcome& outcome = network.outputs[kP1][0];
    EXPECT_EQ(outcome.committed, rule == phi::CommitRule::kCommitBiased);
    EXPECT_EQ(phi::to_text(outcome.votes, 6), "(true, false, ⊥, true, false, ⊥)");
  }
}

class Runtime : public testing::Test {
 protected:
  Runtime() { EXPECT_NE(mkdtemp(directory_.data()), nullptr); }
  ~Runtime() override { fs::remove_all(directory_); }

  phi::shm::Options options(const std::string& name, std::size_t processes = 3) const {
    return {.name = name, .processes = processes, .log_bytes = 4096, .directory = directory_};
  }

  // Puts a segment that the release left behind where its late member will look.
  phi::shm::Options stored(const std::string& name, std::size_t processes = 3,
                           const std::string& release = "") const {
    const std::string file = directory_ + "/phi." + name;
    fs::copy_file("props/release/data/" + release + "/segments/phi." + name, file);
    fs::permissions(file, fs::perms::owner_read | fs::perms::owner_write);
    phi::shm::Options lasting = options(name, processes);
    lasting.ends_when_empty = false;
    return lasting;
  }

  std::string directory_ = testing::TempDir() + "/shm-XXXXXX";
};

template <class Action>
std::optional<Kind> error_of(Action action) {
  try {
    action();
  } catch (const phi::shm::Error& error) {
    return error.kind();
  }
  return std::nullopt;
}

// What a member decides from the logs alone. Unlike propose(), it cannot hang the test.
template <class Member>
std::string late_decision(Member& member, const typename Member::Input& input) {
  member.start(input);
  for (int turn = 0; turn < kTurns; ++turn) {
    if (const auto decision = member.wait_for(0s)) return phi::to_text(*decision, 3);
  }
  return "no decision";
}

TEST_F(Runtime, OptionsKeepTheirDefaults) {
  const phi::shm::Options defaults;
  EXPECT_EQ(defaults.processes, 3);
  EXPECT_FALSE(defaults.faults || defaults.slot || defaults.seed);
  EXPECT_EQ(defaults.log_bytes, 1 << 20);
  EXPECT_EQ(defaults.grace, 1s);
  EXPECT_EQ(defaults.directory, "/dev/shm");
  EXPECT_EQ(defaults.directory, phi::shm::kDefaultDirectory);
}

TEST_F(Runtime, MembersAgree) {
  // Designated initialisers pin the order of the fields too.
  Coin first({.name = "lunch",
              .processes = 3,
              .faults = 1,
              .slot = kP2,
              .log_bytes = 4096,
              .grace = 1h,
              .seed = 1,
              .directory = directory_});
  Coin second(options("lunch"));
  EXPECT_EQ(first.self(), kP2);
  EXPECT_EQ(second.self(), kP1);
  first.start("soup");
  second.start("pie");
  std::optional<phi::View<std::string>> one;
  std::optional<phi::View<std::string>> two;
  for (int turn = 0; turn < kTurns; ++turn) {
    if (!one) one = first.wait_for(0s);
    if (!two) two = second.wait_for(0s);
  }
  ASSERT_EQ(phi::to_text(one, 3), R"(("pie", "soup", ⊥))");
  EXPECT_TRUE(one == two);
  EXPECT_TRUE(Coin(options("lunch")).propose("salad") == one);
  EXPECT_EQ(first.instance(), 1);
  first.rejoin();
  EXPECT_EQ(first.instance(), 1);
}

TEST_F(Runtime, ErrorsHaveKinds) {
  phi::shm::Options taken = options("group");
  taken.slot = kP1;
  Coin member(taken);
  EXPECT_EQ(error_of([&] { const Coin other(taken); }), Kind::kSlotTaken);
  EXPECT_EQ(error_of([&] { const Coin other(options("group", 5)); }), Kind::kWrongSetting);
  EXPECT_EQ(member.max_value_bytes(), 256);
  EXPECT_EQ(error_of([&] { member.start(std::string(300, 'x')); }), Kind::kTooLarge);
  EXPECT_THROW(Coin(options("few", 2)), std::invalid_argument);

  const phi::shm::Options coin = stored("coin");
  const auto join = [&] { const Coin late(coin); };
  const std::string file = directory_ + "/phi.coin";
  fs::permissions(file, fs::perms::others_read, fs::perm_options::add);
  EXPECT_EQ(error_of(join), Kind::kNotPrivate);
  fs::permissions(file, fs::perms::others_read, fs::perm_options::remove);
  std::fstream(file).seekp(8).put(127);
  EXPECT_EQ(error_of(join), Kind::kWrongVersion);
  std::fstream(file).put('x');
  EXPECT_EQ(error_of(join), Kind::kDamaged);
  EXPECT_EQ(error_of([&] { phi::shm::list_segments(directory_ + "/absent"); }), Kind::kSystem);

  for (const Kind kind : {Kind::kFellBehind, Kind::kNoQuorum, Kind::kNoSnapshot, Kind::kNoSpace}) {
    EXPECT_EQ(error_of([&] { throw phi::shm::Error(kind, "segment", "cause"); }), kind);
  }
}

TEST_F(Runtime, ARunnerRejoinsFromASnapshot) {
  using Member = phi::shm::Runner<phi::Replica<>>;
  Member first(options("store"));
  Member second(options("store"));
  Member third(options("store"));
  const auto poll_all = [&] {
    for (int turn = 0; turn < kTurns; ++turn) {
      for (Member* member : {&first, &second, &third}) member->poll(0s);
    }
  };
  first.submit(phi::Operation::put("color", "red"));
  poll_all();
  third.rejoin();
  EXPECT_FALSE(third.joined());
  poll_all();
  ASSERT_TRUE(third.joined());
  EXPECT_EQ(third.self(), kP3);
  EXPECT_EQ(third.node().store(), (phi::Store{{"color", "red"}}));
  EXPECT_EQ(first.node().backlog(), 0);
}

TEST_F(Runtime, AStoredSegmentIsListedAndRemoved) {
  stored("coin");
  const std::vector<phi::shm::SegmentInfo> all = phi::shm::list_segments(directory_);
  ASSERT_EQ(all.size(), 1);
  EXPECT_EQ(all[0].name, "coin");
  EXPECT_EQ(all[0].bytes, fs::file_size(directory_ + "/phi.coin"));
  EXPECT_TRUE(all[0].stale);
  EXPECT_EQ(all[0].problem, "");
  EXPECT_EQ(all[0].protocol, "phi::PhiCoin<std::string>");
  EXPECT_EQ(all[0].processes, 3);
  EXPECT_EQ(all[0].faults, 1);
  EXPECT_TRUE(all[0].attached.empty());
  EXPECT_TRUE(phi::shm::remove_stale_segment("coin", directory_));
  EXPECT_FALSE(phi::shm::remove_stale_segment("coin", directory_));
}

// A segment holds a hash of its node's mangled type name, so these fail if such a class gets
// another name, namespace or template parameter.
TEST_F(Runtime, ALateMemberLearnsAStoredDecision) {
  Coin coin(stored("coin"));
  EXPECT_EQ(coin.self(), kP3);
  EXPECT_EQ(late_decision(coin, "pie"), R"(("soup", "salad", ⊥))");

  phi::shm::Consensus<phi::Phi<int>> paper(
      stored("phi"), phi::Reading{phi::Quorum::kOwnHistory, phi::Decide::kEqual});
  EXPECT_EQ(late_decision(paper, 3), "(1, 2, ⊥)");

  phi::shm::Consensus<phi::PhiLattice<int>> lattice(stored("lattice"));
  EXPECT_EQ(late_decision(lattice, 3), "(1, 2, ⊥)");

  phi::shm::Consensus<phi::Transaction<>> transaction(stored("transaction", 6),
                                                      phi::CommitRule::kCommitBiased);
  EXPECT_EQ(late_decision(transaction, false),
            "TransactionOutcome{committed=true, votes=(true, false, true, true)}");
}

TEST_F(Runtime, ALateRunnerLearnsAStoredLog) {
  phi::shm::Runner<phi::Broadcast<>> log(stored("broadcast"));
  phi::shm::Runner<phi::Replica<>> replica(stored("store"));
  Words commands;
  for (int turn = 0; turn < kTurns; ++turn) {
    add_commands(log.poll(0s), commands);
    replica.poll(0s);
  }
  EXPECT_EQ(commands, (Words{"a1", "b1", "a2"}));
  ASSERT_TRUE(replica.joined());
  EXPECT_EQ(replica.node().store(), (phi::Store{{"color", "red"}, {"shape", "round"}}));
}

TEST_F(Runtime, ALateMemberLearnsADecisionOfTheSecondRelease) {
  Coin coin(stored("coin", 3, "d4861da"));
  EXPECT_EQ(late_decision(coin, "pie"), R"(("soup", "salad", ⊥))");
}

TEST_F(Runtime, AHostGoesOnFromAStoredFolderAndSegment) {
  fs::copy("props/release/data/d4861da/member", directory_ + "/p1", fs::copy_options::recursive);
  for (const auto& entry : fs::recursive_directory_iterator(directory_ + "/p1")) {
    fs::permissions(entry, fs::perms::owner_all);
  }
  phi::shm::Options group = stored("tally", 2, "d4861da");
  group.slot = kP1;
  phi::shm::Transport transport(group);
  phi::Host<acme::Tally> host(std::make_shared<acme::Tally>(), transport,
                              {.folder = directory_ + "/p1"});
  host.start();
  EXPECT_EQ(host.poll(0s).outputs, Words{"7 from 3;4;"});
}

TEST(Applications, AStoredSnapshotLoads) {
  std::ifstream in("props/release/data/store.snapshot", std::ios::binary);
  const std::string snapshot(std::istreambuf_iterator<char>(in), {});
  const phi::Replica<> replica(kP3, phi::Group(3, 1), snapshot);
  EXPECT_EQ(replica.store(), (phi::Store{{"color", "red"}, {"shape", "round"}}));
  EXPECT_EQ(replica.position().instance, 3);
}

}  // namespace
