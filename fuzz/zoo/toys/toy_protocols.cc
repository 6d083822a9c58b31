#include "fuzz/zoo/toys/toy_protocols.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <optional>
#include <stdexcept>
#include <vector>

#include "phi/base/words.h"
#include "phi/model/protocol.h"
#include "phi/model/registry.h"

namespace phi::toys {
namespace {

class Gossip {
 public:
  using Input = int;
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;
  enum class Timer : std::uint8_t { kTick, kSlow };

  Gossip(ProcessId /*self*/, const Setting& setting) : resend_(setting.option("resend") == "on") {}

  void on_start(int input, Context& context) {
    if (context.self() != 0) return;
    context.send_each(context.others(), input);
    learn(input, context);
  }
  void on_message(ProcessId /*from*/, int value, Context& context) {
    if (!value_ || !resend_) learn(value, context);
  }
  void on_timer(Timer timer, Context& context) {
    if (timer == Timer::kSlow) return;
    context.send_each(context.others(), *value_);
    context.set_timer(Timer::kTick);
  }
  void on_request(int /*request*/, Context& context) { context.flip_coin(3); }
  void on_coin(std::size_t side, Context& context) { context.output(static_cast<int>(side)); }
  std::optional<int> durable() const { return value_; }
  void on_restart(std::optional<int> value, Context& context) {
    if (value) learn(*value, context);
  }

  PHI_FIELDS(value_)

 private:
  void learn(int value, Context& context) {
    value_ = value;
    context.output(value);
    if (!resend_) return;
    context.set_timer(Timer::kTick);
    context.set_timer(Timer::kSlow, 5);
  }

  bool resend_;
  std::optional<int> value_;
};

Protocol<Gossip> gossip() {
  const auto knowing = [](const World<Gossip>& world) {
    ProcessSet set;
    for (const ProcessId p : world.uncrashed()) {
      if (world.decision(p) != nullptr) set.insert(p);
    }
    return set;
  };
  return Protocol<Gossip>("gossip", "")
      .inputs(0, 9)
      .option("resend", "", {"off", "on"})
      .defaults([](Setting& setting) { setting.budgets.restarts = setting.budgets.requests = 0; })
      .eventually("all-or-none", "all know or none does",
                  [=](const auto& world) {
                    return knowing(world).empty() || knowing(world) == world.uncrashed();
                  })
      .always("once", "nobody decides twice",
              [](const auto& world) {
                for (const ProcessId p : world.all()) {
                  if (world.outputs(p).size() > 1)
                    return world.fail(p, " decides ", world.outputs(p));
                }
                return true;
              })
      .sometimes("all-know", "", [=](const auto& world) { return knowing(world) == world.all(); })
      .sometimes("four-requests", "", [](const auto& world) { return world.requests() == 4; });
}
PHI_REGISTER(gossip);

// It cannot be copied, and has no PHI_FIELDS.
class Faulty {
 public:
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Faulty(ProcessId /*self*/, const Setting& setting)
      : fault_(std::make_unique<std::string>(setting.option("fault"))) {}

  void on_start(Context& context) {
    context.broadcast(1);
    context.broadcast(2);
  }

  void on_message(ProcessId /*from*/, int value, Context& context) {
    if (*fault_ == "storm") context.send(context.others().front(), value);
    if (std::exchange(has_heard_, true) || value != 2) return;
    if (*fault_ == "throw") throw std::runtime_error("a 2 came first");
    if (*fault_ == "abort") {
      std::fputs("a 2 came first\n", stderr);
      std::abort();
    }
    if (*fault_ == "exit") _Exit(0);
    const volatile bool hangs = *fault_ == "hang";
    while (hangs) {
    }
    if (*fault_ == "overflow") {
      const std::vector<int> one(1);
      const volatile int past_the_end = *(one.data() + value - 1);
      static_cast<void>(past_the_end);
    }
    static int calls = 0;
    if (*fault_ == "remember") context.broadcast(++calls);
  }

 private:
  std::unique_ptr<std::string> fault_;
  bool has_heard_ = false;
};

Protocol<Faulty> faulty() {
  return Protocol<Faulty>("faulty", "")
      .option("fault", "",
              {"none", "throw", "abort", "exit", "hang", "overflow", "remember", "storm"})
      .eventually("calm", "few messages are written",
                  [](const auto& world) { return world.messages(ProcessId(0)).size() < 100; });
}
PHI_REGISTER(faulty);

}  // namespace

trace::Trace trace_of(std::string text) {
  std::ranges::replace(text, ';', '\n');
  return trace::parse_trace(text, "t");
}

std::string violated(const trace::Outcome& outcome) {
  std::vector<std::string> names;
  names.reserve(outcome.violations.size());
  for (const sim::Violation& violation : outcome.violations) names.push_back(violation.property);
  return base::join(names, ",");
}

}  // namespace phi::toys
