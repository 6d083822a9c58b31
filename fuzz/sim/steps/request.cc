// `request p1`: a client hands the process the next request.

#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

class Request : public LocalEventKind {
 public:
  Request()
      : LocalEventKind({Step::Kind::kRequest, "request", Subject::kProcess, Role::kRequest, true,
                        &Budgets::requests}) {}

  ProcessSet processes(const Simulator& simulator) const override {
    return simulator.active() & simulator.started();
  }
  // There is only one candidate, so this needs no random number.
  Step draw(const Simulator&, ProcessId p, ProcessId, base::Random&) const override {
    return Step::request(p);
  }

  void apply(SystemState& state, const Step& step) const override {
    state.global.requests = ++state.spent.requests;
    state.handle(step.process, {core::Event::Kind::kRequest, state.spent.requests});
  }

  Sentence explain(const Setting&, const Step&) const override {
    return "{process} gets request {request}";
  }

 private:
  bool has_handler(const model::Traits& traits) const override { return traits.takes_requests; }
  Sentence is_pending(const Simulator& simulator, const Step&) const override {
    return is_spent(simulator) ? "option requests allows no more requests" : nullptr;
  }
};

[[maybe_unused]] const bool kHasRequest = register_step_kind<Request>();

}  // namespace
}  // namespace phi::sim
