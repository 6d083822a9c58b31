// Messages, processes and the whole world are values, and a name is apart from its slot.
#include <gtest/gtest.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fuzz/swarm/episode.h"
#include "phi/base/random.h"
#include "phi/protocol.h"
#include "phi/sim/enabled.h"
#include "phi/sim/simulator.h"

namespace phi::sim {
namespace {

// It cannot be copied. It outputs the sum of what it has heard.
class Summer {
 public:
  using Message = std::vector<int>;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  void on_start(Context& context) { context.broadcast({1}); }
  void on_message(ProcessId, const Message& terms, Context& context) {
    for (const int term : terms) *sum_ += term;
    context.output(*sum_);
    if (*sum_ == 1 && terms[0] == 1) context.broadcast({2});
  }
  int durable() const { return *sum_; }
  void on_restart(const int& sum, Context&) { *sum_ = sum; }

 private:
  std::unique_ptr<int> sum_ = std::make_unique<int>(0);
};

Protocol<Summer> summer() {
  return Protocol<Summer>("summer", "adds up what it hears").many_outputs();
}
PHI_REGISTER(summer);

// It answers its own first message with many, and then outputs that message.
struct Echo {
  using Message = std::vector<int>;
  using Output = Message;
  using Context = phi::Context<Message, Output>;

  static void on_start(Context& context) { context.send(context.self(), {1, 2, 3}); }
  static void on_message(ProcessId, const Message& message, Context& context) {
    for (int i = 0; i < 100; ++i) context.send(context.self(), {});
    context.output(message);
  }
};

Protocol<Echo> echo() { return {"echo", "outputs its own message"}; }
PHI_REGISTER(echo);

std::string bytes_of(const Simulator& simulator) {
  std::string bytes;
  encode(simulator.steps(), bytes);
  for (const ProcessSet set : {simulator.down(), simulator.busy(), simulator.timing()}) {
    encode(set, bytes);
  }
  for (const ProcessId p : simulator.all()) {
    simulator.process(p).encode_state(bytes);
    simulator.process(p).encode_effects(bytes);
  }
  return bytes;
}

// Before each step of a run it makes a copy, which must then take that step as the original does.
// Returns how many copies were made while a crash lay ahead.
std::size_t expect_copies_follow(const Simulator& run) {
  Simulator original(run.setting());
  std::optional<Simulator> copy;
  std::size_t armed = 0;
  const auto compare = [&] {
    if (!copy) return;
    copy->apply(original.steps().back());
    EXPECT_EQ(bytes_of(*copy), bytes_of(original)) << "at step " << original.steps().size();
  };
  original.retrace(run, [&](const Step&) {
    compare();
    copy = original;
    armed += original.crash_scheduled().size();
  });
  compare();
  return armed;
}

TEST(World, ACopyGoesOnAsTheOriginalDoes) {
  for (const char* flags : {"summer --option restarts=2", "phi-coin", "raft", "kv"}) {
    SCOPED_TRACE(flags);
    Simulator run(model::parse_setting(flags));
    swarm::Episodes episodes(run);
    base::Random random(1);
    std::size_t armed = 0;
    for (int i = 0; i < 40; ++i) {
      run.reset();
      episodes.play(swarm::SwarmConfig::draw(run.setting(), random), random, 80);
      armed += expect_copies_follow(run);
    }
    EXPECT_GT(armed, 0U);
  }
}

TEST(World, ACopyLeavesTheOriginalAlone) {
  Simulator original(model::parse_setting("summer"));
  original.reset();
  for (const ProcessId p : original.all()) original.apply(Step::start(p));
  const std::string before = bytes_of(original);
  Simulator copy = original;
  copy.apply(Step::deliver(ProcessId(0), 1, ProcessId(1)));
  EXPECT_EQ(copy.process(ProcessId(1)).output_text(0), "1");
  EXPECT_EQ(bytes_of(original), before);
}

TEST(World, ATwinGetsTheMessagesOfItsNameAndSendsUnderIt) {
  const ProcessId p1(0);
  const ProcessId p2(1);
  const ProcessId twin(3);
  Simulator run(model::parse_setting("summer --processes 3"), {p1});
  run.reset();
  ASSERT_EQ(run.processes(), 4U);
  EXPECT_EQ(run.process(twin).name(), p1);
  for (const ProcessId p : run.all()) run.apply(Step::start(p));
  EXPECT_TRUE(allows(run, Step::deliver(p2, 1, p1)));
  EXPECT_TRUE(allows(run, Step::deliver(p2, 1, twin)));
  EXPECT_FALSE(allows(run, Step::deliver(twin, 1, p1)));
  run.apply(Step::deliver(p2, 1, twin));
  EXPECT_EQ(run.process(twin).outputs(), 1U);
  EXPECT_EQ(run.process(p1).outputs(), 0U);
  run.apply(Step::deliver(twin, 1, p2));
  EXPECT_EQ(run.process(p2).output_text(0), "1");
}

TEST(Message, CanBeOneThatNobodyWrote) {
  const Setting setting = model::parse_setting("summer");
  model::Process process(setting, ProcessId(0));
  process.take(core::Event::start());
  const auto forged =
      core::Value::decode(*process.node().type().message, to_bytes(Summer::Message{20, 22}));
  process.take(core::Event::deliver(ProcessId(1), forged.get()));
  EXPECT_EQ(process.output_text(0), "42");
}

TEST(Message, ToOneselfOutlastsWhatItsHandlerSends) {
  Simulator run(model::parse_setting("echo"));
  run.reset();
  const ProcessId p(0);
  run.apply(Step::start(p));
  run.apply(Step::deliver(p, 1, p));
  EXPECT_EQ(run.process(p).output_text(0), "[1, 2, 3]");
}

}  // namespace
}  // namespace phi::sim
