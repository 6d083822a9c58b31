// `coin p1 0`: the coin that the process waits for shows side Step::number.

#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

class Coin : public LocalEventKind {
 public:
  Coin() : LocalEventKind({Step::Kind::kCoin, "coin", Subject::kProcess, Role::kFair, true}) {}

  bool occurs_in(const Setting& setting) const override { return setting.spec->traits.has_coins; }

  ProcessSet processes(const Simulator& simulator) const override { return simulator.flipping(); }
  std::uint32_t count(const Simulator& simulator, ProcessId p, ProcessId) const override {
    return simulator.process(p).effects().coin_sides;
  }
  Step nth(const Simulator& simulator, ProcessId p, ProcessId, std::uint32_t index) const override {
    return Step::coin(p, wrap(index, count(simulator, p, p)));
  }

  void apply(SystemState& state, const Step& step) const override {
    state.flipping.erase(step.process);
    state.handle(step.process, core::Event::coin(step.number));
  }

  std::string argument(const model::Spec&, const Step& step) const override {
    return std::to_string(step.number);
  }
  std::uint32_t parse_argument(const model::Spec&, WordReader& words) const override {
    return words.number<std::uint32_t>("a side, from 0");
  }
  Sentence explain(const Setting&, const Step&) const override {
    return "{process}'s coin shows {number}";
  }

 private:
  bool has_handler(const model::Traits& traits) const override { return traits.has_coins; }
  Sentence is_pending(const Simulator& simulator, const Step& step) const override {
    const std::uint32_t sides = count(simulator, step.process, step.process);
    if (sides == 0) return "{process} waits for no coin";
    return step.number >= sides ? "the coin of {process} has no such side" : nullptr;
  }
};

[[maybe_unused]] const bool kHasCoin = register_step_kind<Coin>();

}  // namespace
}  // namespace phi::sim
