// A bare transition system: states and actions, with no nodes and no network.
//
//   struct Example {
//     struct State { ... };  // no padding and no pointers: its bytes are its value
//     using Action = ...;    // anything that phi can print
//     explicit Example(const phi::Setting&);
//     State initial() const;
//     template <class Next>
//     void actions(const State&, Next next) const;  // calls next(action, state) for each
//   };
//
// To all commands it is a protocol in which p1 holds the state, and a coin picks among the actions
// that change it. The checker searches the states themselves, so its count of them is exact.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "phi/check/space.h"
#include "phi/model/protocol.h"

namespace phi {
namespace check {

// Calls `next` for the actions that change the state. Their order gives the sides of the coin.
template <class System, class Next>
void for_each_change(const System& system, const typename System::State& state, Next next) {
  system.actions(state, [&](const typename System::Action& action, const System::State& after) {
    if (std::memcmp(&after, &state, sizeof state) != 0) next(action, after);
  });
}

template <class System>
class BareNode {
 public:
  using Message = int;
  using Output = typename System::Action;
  using Context = phi::Context<Message, Output>;
  using State = typename System::State;

  BareNode(ProcessId /*self*/, const Setting& setting)
      : system_(setting), state_(system_.initial()) {}

  const State& state() const { return state_; }

  void on_start(Context& context) { context.self() == 0 ? offer(context) : context.halt(); }
  void on_message(ProcessId /*from*/, const Message& /*message*/, Context& /*context*/) {}
  void on_coin(std::size_t side, Context& context) {
    for_each_change(system_, State(state_), [&](const Output& action, const State& after) {
      if (side-- != 0) return;
      context.output(action);
      state_ = after;
    });
    offer(context);
  }

 private:
  void offer(Context& context) const {
    std::size_t sides = 0;
    for_each_change(system_, state_, [&](const Output&, const State&) { ++sides; });
    sides == 0 ? context.halt() : context.flip_coin(sides);
  }

  System system_;
  State state_;
};

template <class System>
class BareSpace final : public Space {
 public:
  using Value = typename System::State;
  // For each property, true where it is violated or, of the kind `sometimes`, reached.
  using Tests = std::vector<std::function<bool(const Value&)>>;

  BareSpace(const Setting& setting, Tests tests) : system_(setting), tests_(std::move(tests)) {}

  State initial() override {
    State words;
    append(system_.initial(), words);
    return words;
  }

  void expand(Words words, Visit& visit) override {
    Value state;
    std::memcpy(static_cast<void*>(&state), words.data(), sizeof state);
    try {
      for (std::size_t i = 0; i < tests_.size(); ++i) {
        const model::PropertyMask bit = visit.open & model::property_bit(i);
        if (bit != 0 && tests_[i](state)) visit.found |= bit;
      }
      for_each_change(system_, state,
                      [&](const auto&, const Value& after) { append(after, visit.successors); });
    } catch (...) {
      // What was not judged here, or lies beyond, is unknown.
      visit.threw = visit.open & ~visit.found;
      visit.found |= model::property_bit(model::kExceptionIndex);
    }
  }

  std::vector<sim::Step> run_along(std::span<const State> path,
                                   std::optional<std::size_t> /*property*/) override {
    std::vector<sim::Step> steps = {sim::Step::start(ProcessId(0))};
    for (std::size_t at = 1; at < path.size(); ++at) {
      Visit visit;
      expand(path[at - 1], visit);
      std::uint32_t side = 0;
      while (!std::equal(path[at].begin(), path[at].end(), &visit.successors[side * kWords]))
        ++side;
      steps.push_back(sim::Step::coin(ProcessId(0), side));
    }
    return steps;
  }

 private:
  static constexpr std::size_t kWords = (sizeof(Value) + 3) / 4;

  static void append(const Value& state, std::vector<std::uint32_t>& out) {
    std::array<std::uint32_t, kWords> words{};
    std::memcpy(words.data(), &state, sizeof state);
    for (const std::uint32_t word : words) out.push_back(word);
  }

  System system_;
  Tests tests_;
};

}  // namespace check

// Describes such a system to the suite, as Protocol does a node. PHI_REGISTER takes either.
template <class System>
class TransitionSystem {
  using State = typename System::State;
  using Node = check::BareNode<System>;
  static_assert(std::has_unique_object_representations_v<State>,
                "the State of a transition system is plain data without padding");

 public:
  using Predicate = std::function<bool(const State&)>;

  TransitionSystem(std::string name, std::string summary)
      : protocol_(std::move(name), std::move(summary)) {
    protocol_.many_outputs()
        .defaults([](Setting& setting) { setting.faults = 0; })
        .validate([](const Setting& setting) {
          if (setting.faults == 0 && setting.budgets.cuts == 0) return;
          throw std::invalid_argument("a transition system has no faults but its own actions");
        });
  }

  // These are as in Protocol. What `processes` counts is for the system to say.
  TransitionSystem& processes(std::size_t fewest, std::size_t most) {
    protocol_.processes(fewest, most);
    return *this;
  }
  TransitionSystem& option(std::string name, std::string help, std::vector<std::string> values) {
    protocol_.option(std::move(name), std::move(help), std::move(values));
    return *this;
  }
  TransitionSystem& always(std::string name, std::string statement, const Predicate& holds) {
    protocol_.always(std::move(name), std::move(statement), of_world(holds));
    tests_.push_back(std::not_fn(holds));
    return *this;
  }
  TransitionSystem& sometimes(std::string name, std::string statement, const Predicate& holds) {
    protocol_.sometimes(std::move(name), std::move(statement), of_world(holds));
    tests_.push_back(holds);
    return *this;
  }

  model::Spec spec() const {
    model::Spec spec = protocol_.spec();
    spec.traits.is_transition_system = true;
    spec.make_space = [tests = tests_](const Setting& of) {
      return std::make_shared<check::BareSpace<System>>(of, tests);
    };
    return spec;
  }

 private:
  static auto of_world(Predicate holds) {
    return [holds = std::move(holds)](const World<Node>& world) {
      return holds(world.node(ProcessId(0)).state());
    };
  }

  Protocol<Node> protocol_;
  typename check::BareSpace<System>::Tests tests_;
};

}  // namespace phi
