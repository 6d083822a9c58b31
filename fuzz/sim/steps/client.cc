// `call p2 c1 put`: client c1 calls p2 with a new operation of that name. If it was still waiting,
// it gives the earlier call up.
//
// `retry p2 c1`: c1 times out, or its answer was lost, and it sends its last call again, to p2.
// `retry p2 c1 2`: a copy of an older call arrives late; c1 has made 2 more since.

#include <fmt/format.h>

#include <algorithm>

#include "phi/core/text.h"
#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

class ClientKind : public LocalEventKind {
 public:
  using LocalEventKind::LocalEventKind;

  ProcessSet processes(const Simulator& simulator) const override {
    return is_spent(simulator) ? ProcessSet() : simulator.active() & simulator.started();
  }

 protected:
  static std::uint32_t parse_client(WordReader& words) {
    const std::string_view word = words.next();
    const auto number =
        word.starts_with('c') ? base::parse_number<std::uint32_t>(word.substr(1)) : std::nullopt;
    if (!number || *number < 1 || *number > model::kMaxClients) {
      WordReader::expected("a client such as c1", word);
    }
    return *number - 1;
  }
  static void reach(SystemState& state, ProcessId p, CallId id) {
    state.handle(
        p, {.kind = core::Event::Kind::kCall, .number = state.clients[id].operation, .call = id});
  }

 private:
  bool has_handler(const model::Traits& traits) const override { return traits.takes_calls; }
};

class Call : public ClientKind {
 public:
  Call()
      : ClientKind({.kind = Step::Kind::kCall,
                    .word = "call",
                    .subject = Subject::kProcess,
                    .role = Role::kRequest,
                    .is_event = true,
                    .budget = &Budgets::calls,
                    .weight = 12}) {}

  std::uint32_t count(const Simulator& simulator, ProcessId, ProcessId) const override {
    return simulator.setting().budgets.clients * operations(simulator);
  }
  Step nth(const Simulator& simulator, ProcessId p, ProcessId, std::uint32_t index) const override {
    index = wrap(index, count(simulator, p, p));
    return Step::call(p, index / operations(simulator), index % operations(simulator));
  }
  // A client that gives up leaves a call whose outcome is unknown, and that proves little.
  Step draw(const Simulator& simulator, ProcessId p, ProcessId,
            base::Random& random) const override {
    const std::uint32_t clients = simulator.setting().budgets.clients;
    std::uint32_t client = random.below(clients);
    for (std::uint32_t tries = random.one_in(8) ? 0 : clients;
         tries > 0 && simulator.clients().waits(client); --tries) {
      client = (client + 1) % clients;
    }
    return Step::call(p, client, random.below(operations(simulator)));
  }

  void apply(SystemState& state, const Step& step) const override {
    ++state.spent.calls;
    const CallId id = state.clients.next(step.client());
    state.clients.call(step.client(), step.of_client());
    reach(state, step.process, id);
  }

  std::string argument(const model::Spec& spec, const Step& step) const override {
    return fmt::format("c{} {}", step.client() + 1, spec.operations.at(step.of_client()).name);
  }
  std::uint32_t parse_argument(const model::Spec& spec, WordReader& words) const override {
    if (spec.operations.empty()) throw BadWord(spec.name + " has no on_call(): no calls");
    const std::uint32_t client = parse_client(words);
    const std::string_view word = words.next();
    const auto found = std::ranges::find(spec.operations, word, &model::OperationKind::name);
    if (found == spec.operations.end()) {
      WordReader::expected("an operation such as " + spec.operations.front().name, word);
    }
    const auto operation = static_cast<std::uint32_t>(found - spec.operations.begin());
    return Step::call({}, client, operation).number;
  }
  Sentence explain(const Setting&, const Step&) const override { return "{detail}"; }
  std::string detail(const Simulator& simulator, const Step& step) const override {
    const model::Clients& clients = simulator.clients();
    const CallId id = clients.next(step.client());
    const std::string gives_up =
        clients.waits(step.client())
            ? fmt::format(" gives up on #{}, and", clients.find(step.client()).number)
            : "";
    return fmt::format("c{}{} calls {} with #{}, {}", id.client + 1, gives_up,
                       to_text(step.process), id.number,
                       simulator.process(step.process).operation_text(step.of_client(), id.number));
  }

 private:
  static std::uint32_t operations(const Simulator& simulator) {
    return static_cast<std::uint32_t>(simulator.setting().spec->operations.size());
  }
  Sentence is_pending(const Simulator& simulator, const Step& step) const override {
    if (step.client() >= simulator.setting().budgets.clients) {
      return "option clients allows no such client";
    }
    return is_spent(simulator) ? "option calls allows no more calls" : nullptr;
  }
};

class Retry : public ClientKind {
 public:
  Retry()
      : ClientKind({.kind = Step::Kind::kRetry,
                    .word = "retry",
                    .subject = Subject::kProcess,
                    .role = Role::kRequest,
                    .is_event = true,
                    .budget = &Budgets::retries,
                    .singular = "retry",
                    .plural = "retries",
                    .weight = 2}) {}

  ProcessSet processes(const Simulator& simulator) const override {
    return simulator.clients().calls().empty() ? ProcessSet() : ClientKind::processes(simulator);
  }
  std::uint32_t count(const Simulator& simulator, ProcessId, ProcessId) const override {
    return static_cast<std::uint32_t>(simulator.clients().calls().size());
  }
  // The newest comes first.
  Step nth(const Simulator& simulator, ProcessId p, ProcessId, std::uint32_t index) const override {
    const std::uint32_t calls = count(simulator, p, p);
    const std::uint32_t at = calls - 1 - wrap(index, calls);
    const model::Clients& clients = simulator.clients();
    return Step::retry(p, clients.calls()[at].client, clients.newer_than(at));
  }
  // Mostly of a recent call that some node has taken.
  Step draw(const Simulator& simulator, ProcessId p, ProcessId,
            base::Random& random) const override {
    const std::span calls = simulator.clients().calls();
    const auto size = static_cast<std::uint32_t>(calls.size());
    std::uint32_t index = random.below(random.one_in(3) ? size : std::min(size, 4U));
    while (index + 1 < size && calls[size - 1 - index].refused()) ++index;
    return nth(simulator, p, p, index);
  }

  void apply(SystemState& state, const Step& step) const override {
    ++state.spent.retries;
    const CallId id = state.clients.find(step.client(), step.of_client());
    state.clients.retry(id);
    reach(state, step.process, id);
  }

  std::string argument(const model::Spec&, const Step& step) const override {
    const std::string client = fmt::format("c{}", step.client() + 1);
    return step.of_client() == 0 ? client : fmt::format("{} {}", client, step.of_client());
  }
  std::uint32_t parse_argument(const model::Spec&, WordReader& words) const override {
    const std::uint32_t client = parse_client(words);
    const auto newer = words.optional_number("how many calls ago", 0, 1'000'000);
    return Step::retry({}, client, newer.value_or(0)).number;
  }
  Sentence explain(const Setting&, const Step&) const override { return "{detail}"; }
  std::string detail(const Simulator& simulator, const Step& step) const override {
    const CallId id = simulator.clients().find(step.client(), step.of_client());
    if (id.number == 0) return "a retry reaches " + to_text(step.process);
    const model::Clients::Call& call = simulator.clients()[id];
    const std::string what =
        fmt::format("#{}, {}", id.number,
                    simulator.process(step.process).operation_text(call.operation, id.number));
    if (step.of_client() > 0) {
      return fmt::format("{} gets a late copy of c{}'s {}", to_text(step.process), id.client + 1,
                         what);
    }
    const char* why = call.answered()  ? "never got that answer"
                      : call.refused() ? "was refused"
                                       : "times out";
    return fmt::format("c{} {}, and calls {} again with {}", id.client + 1, why,
                       to_text(step.process), what);
  }

 private:
  Sentence is_pending(const Simulator& simulator, const Step& step) const override {
    if (simulator.clients().find(step.client(), step.of_client()).number == 0) {
      return "that client has made no such call";
    }
    return is_spent(simulator) ? "option retries allows no more retries" : nullptr;
  }
};

[[maybe_unused]] const bool kHasClient = register_step_kind<Call>() && register_step_kind<Retry>();

}  // namespace
}  // namespace phi::sim
