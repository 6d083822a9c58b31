// The stored states have their processes renamed, and do not say which move led to them. So the
// path is walked again from the start, with fixed names, and each move is taken in the simulator.
#include "phi/check/monotonic/witness.h"

#include <algorithm>
#include <functional>
#include <stdexcept>
#include <string>
#include <utility>

#include "phi/check/monotonic/by_outputs.h"
#include "phi/sim/enabled.h"
#include "phi/sim/simulator.h"

namespace phi::check {
namespace {

using sim::Step;

class Follower final : public SetSpace::Visitor {
 public:
  Follower(const Setting& setting, SetSpace& space, SetState first)
      : space_(space), graph_(space.graph()), simulator_(setting), state_(std::move(first)) {
    simulator_.monitor().watch(0);
  }

  // Goes to the first successor for which `is_wanted(successor, violated)`.
  void advance(std::function<bool(const SetState&, model::PropertyMask)> is_wanted) {
    is_wanted_ = std::move(is_wanted);
    found_ = false;
    space_.for_each_successor(state_, *this, &taken_);
    if (!found_) fail();
    for (const Taken& each : way_) follow(each);
  }

  std::vector<Step> finish(std::size_t property) {
    const model::Spec& spec = *simulator_.setting().spec;
    simulator_.monitor().watch(model::property_bit(property));
    if (simulator_.conclude() == 0 && property != model::kExceptionIndex) {
      throw std::invalid_argument(false_by_outputs(
          spec, property, "is broken in one run, and not in another that has the same outputs"));
    }
    return simulator_.steps();
  }

 private:
  bool visit(SetState& successor, model::PropertyMask violated) override {
    if (found_ || !is_wanted_(successor, violated)) return !found_;
    found_ = true;
    state_ = successor;
    way_ = taken_;
    return false;
  }

  [[noreturn]] void fail() const {
    // The search lets timers and messages come in any order, and the clock may rule this one out.
    if (simulator_.uses_clock()) throw NeedsClock();
    throw std::invalid_argument(
        simulator_.setting().spec->name +
        ": the search found a violation that the simulator cannot follow. Either PHI_FIELDS leaves "
        "out a member, or there is state outside the node, or obsolete() is false");
  }

  void follow(const Taken& taken) {
    const ProcessId p = graph_[taken.move->from].self;
    Step step = step_for(p, taken);
    const std::vector<Act>& acts = taken.move->acts;
    if (!acts.empty()) plan(p, acts[0]);
    for (std::size_t i = 0; i + 1 < acts.size(); ++i) {
      // A plan comes before its crash, but after the restart that carries out an earlier one. So a
      // process that dies within its recovery has to stay down for it.
      const bool stays_down = step.kind == Step::Kind::kRestart && !acts[i + 1].plan.empty();
      const std::uint32_t point =
          acts[i].crash.value().past(simulator_.process(p).effects()).pack();
      if (!stays_down) plan(p, acts[i + 1]);
      simulator_.schedule(stays_down ? Step::crash(p, point) : Step::restart(p, point));
      apply(step);
      step = simulator_.due_step(p);
      if (!stays_down) continue;
      apply(step);
      plan(p, acts[i + 1]);
      step = Step::restart(p);
    }
    apply(step);
  }

  void plan(ProcessId p, const Act& restart) {
    for (const model::Writeback part : restart.plan)
      apply({Step::Kind::kWriteback, p, {}, part.bits});
  }

  void apply(const Step& step) {
    if (!sim::allows(simulator_, step)) fail();
    simulator_.apply(step);
  }

  Step step_for(ProcessId p, const Taken& taken) const {
    if (kind_of(taken.event) == EventKind::kCall) return call(p, taken.event);
    return kind_of(taken.event) == EventKind::kDeliver
               ? delivery(p, taken.move->from, taken.event)
               : step_of(*simulator_.setting().spec, p, taken.event);
  }

  Step call(ProcessId p, EventId id) const {
    const core::Event event = event_of(*simulator_.setting().spec, p, id);
    const model::Clients& clients = simulator_.clients();
    const auto client = static_cast<std::uint32_t>(event.call.client);
    if (!clients.has(event.call)) return Step::call(p, client, event.number);
    return Step::retry(p, client,
                       clients.newer_than(static_cast<std::size_t>(event.call.number - 1)));
  }

  // Of the newest message that the fact stands for.
  Step delivery(ProcessId p, Local local, Fact fact) const {
    const Facts& facts = graph_.facts();
    const model::Process& writer = simulator_.process(facts[fact].from);
    const auto bytes_of = [](core::ValueRef message) {
      std::string bytes;
      message.encode(bytes);
      return bytes;
    };
    for (std::uint32_t number = writer.written(); number > 0; --number) {
      if (!writer.effects().recipients[number - 1].contains(p)) continue;
      const std::string sent = bytes_of(writer.message(number));
      const auto is_sent = [&](Fact message) { return bytes_of(facts[message].value) == sent; };
      const auto stands_in = [&](Fact member) {
        return graph_.obsolete(local, member) == Obsolete::kAnswered && is_sent(member);
      };
      if (facts[fact].value ? is_sent(fact) : std::ranges::any_of(facts[fact].members, stands_in)) {
        return Step::deliver(facts[fact].from, number, p);
      }
    }
    fail();
  }

  SetSpace& space_;
  LocalGraph& graph_;
  sim::Simulator simulator_;
  SetState state_;
  std::function<bool(const SetState&, model::PropertyMask)> is_wanted_;
  bool found_ = false;
  std::vector<Taken> taken_;
  std::vector<Taken> way_;
};

}  // namespace

std::vector<Step> witness(const Setting& setting, SetSpace& space, const Antichains& visited,
                          Antichains::Id last, std::size_t property) {
  std::vector<Antichains::Id> path;
  for (auto id = last; id != Antichains::kNone; id = visited.parent(id)) path.push_back(id);
  SetState wanted;
  visited.read(path.back(), wanted);
  Follower follower(setting, space, wanted);
  for (auto id = path.rbegin() + 1; id != path.rend(); ++id) {
    visited.read(*id, wanted);
    follower.advance([&](SetState next, model::PropertyMask violated) {
      space.make_canonical(next);
      return next == wanted && (violated & model::property_bit(model::kExceptionIndex)) == 0;
    });
  }
  follower.advance([&](const SetState&, model::PropertyMask violated) {
    return (violated & model::property_bit(property)) != 0;
  });
  return follower.finish(property);
}

}  // namespace phi::check
