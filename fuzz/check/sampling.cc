#include "phi/check/sampling.h"

#include <absl/container/flat_hash_map.h>
#include <fmt/format.h>

#include <array>
#include <bit>
#include <stdexcept>
#include <string>
#include <utility>

#include "fuzz/util/hash.h"
#include "phi/check/field_watch.h"
#include "phi/core/codec.h"
#include "phi/core/text.h"
#include "phi/model/rename.h"
#include "phi/sim/enabled.h"
#include "phi/sim/fair.h"
#include "phi/sim/simulator.h"
#include "phi/trace/replay.h"
#include "phi/trace/trace.h"

namespace phi::check {
namespace {

using sim::Step;

constexpr std::uint64_t kSampledRuns = 128;
constexpr std::size_t kLongestRun = 160;

std::string effect_bytes(const model::Process& process) {
  std::string bytes;
  const auto& timers = process.effects().timers;
  bytes.append(reinterpret_cast<const char*>(timers.data()), sizeof timers);
  encode(process.effects().coin_sides, bytes);
  encode(process.effects().halted, bytes);
  process.encode_effects(bytes);
  return bytes;
}

std::string all_bytes(const model::Process& process) {
  std::string bytes = effect_bytes(process);
  process.encode_state(bytes);
  return bytes;
}

// Under symmetry each run has a twin, in which the processes have other names.
class Sampler {
 public:
  Sampler(const Setting& setting, Trust trust, bool judges)
      : spec_(*setting.spec), trust_(trust), judges_(judges), run_(setting), twin_(setting) {
    renaming_.distinct_inputs = spec_.traits.opaque_inputs;
    for (const ProcessId p : ProcessSet::all(kMaxProcesses)) renaming_.to[p] = p;
  }

  trace::Trace last_run() const { return trace::trace_of(run_); }

  void sample(base::Random random) {
    run_.reset();
    twin_.reset();
    for (const ProcessId p : run_.all()) {
      std::swap(renaming_.to[p], renaming_.to[random.below(p + 1)]);
      histories_[p] = p;
    }
    const std::size_t length = random.one_in(2) ? kLongestRun : random.below(kLongestRun / 4);
    for (std::size_t tries = 0; tries < length && !run_.broken(); ++tries) {
      const std::optional<Step> step = draw(random);
      if (step) take(named_input(*step));
      if (!step && random.one_in(8)) break;
    }
    if (!trust_.symmetry && !judges_) return;
    model::PropertyMask violated = run_.conclude();
    if (trust_.symmetry && !run_.broken()) compare_verdicts(violated);
    // A property that threw may be one that the user has left out.
    if (!run_.broken()) violated &= ~model::property_bit(model::kExceptionIndex);
    if (judges_ && violated != 0) violating.push_back({violated, last_run().steps});
  }

  // Which properties are true before any step. No run may change that.
  model::PropertyMask initial_verdicts() {
    run_.reset();
    const model::PropertyMask violated = run_.conclude();
    return violated | run_.monitor().reached();
  }

  std::vector<ViolatingRun> violating;

 private:
  [[noreturn]] void refute(std::string_view declaration, const std::string& cause) const {
    throw std::invalid_argument(fmt::format("{}: {} is false: {}", spec_.name, declaration, cause));
  }

  // At rest there is often none.
  std::optional<Step> draw(base::Random& random) const {
    const bool at_rest = run_.ending() != sim::Ending::kOpen;
    if (at_rest || random.one_in(2)) {
      const auto step = sim::draw_step(run_, *kinds_[random.below(kinds_.size())], random);
      if (step || at_rest) return step;
    }
    return sim::draw_fair_step(run_, random);
  }

  Step named_input(const Step& step) const {
    if (step.kind != Step::Kind::kStart || !spec_.traits.opaque_inputs) return step;
    return Step::start(step.process, static_cast<int>(step.process + 1));
  }

  void take(const Step& step) {
    const model::Process& process = run_.process(step.process);
    const bool acts = run_.active().contains(step.process) && step.is_event();
    const Handling promised = acts && trust_.handling ? promise(step) : Handling::kActs;
    const auto view = promised == Handling::kDuplicate ? all_bytes : effect_bytes;
    const std::string before = promised == Handling::kActs ? "" : view(process);
    const std::uint32_t pending = run_.network().pending(step.peer, step.process);
    const std::uint64_t cause = base::mix(histories_[step.process], event_hash(step));
    field_watch_.before(process);
    run_.apply(step);
    if (run_.broken()) return;
    field_watch_.after(process, step.process, step.kind != Step::Kind::kRestart);
    if (acts || step.kind == Step::Kind::kRestart) {
      compare_results(
          step, base::mix(cause, static_cast<std::uint64_t>(process.effects().now.value_or(0))));
    } else if (step.kind == Step::Kind::kWriteback || step.kind == Step::Kind::kCorrupt ||
               step.kind == Step::Kind::kUnshown) {
      compare_results(step, cause);
    }
    // A message that waits may bring others with it that do not.
    const bool alone = run_.network().pending(step.peer, step.process) + 1 >= pending;
    if (promised != Handling::kActs && alone && view(process) != before) {
      refute("handling()", fmt::format("it answers {} for `{}`, but the node acts on that message",
                                       to_text(promised), trace::step_text(spec_, step)));
    }
    if (trust_.symmetry) take_renamed(step);
  }

  Handling promise(const Step& step) const {
    if (!step.names_message()) return Handling::kActs;
    const Handling handling = run_.handling(step);
    // To discard a message lets in the later ones that have waited for it.
    const bool overtaken = run_.network().nth_arrived(step.peer, step.process, 0) > step.number;
    return handling == Handling::kDiscards && overtaken ? Handling::kActs : handling;
  }

  std::uint64_t event_hash(const Step& step) const {
    std::string bytes = to_bytes(std::pair(step.kind, step.peer));
    if (step.names_message()) {
      run_.process(step.peer).message(step.number).encode(bytes);
    } else {
      encode(step.kind == Step::Kind::kRequest ? run_.spent().requests : step.number, bytes);
    }
    if (step.kind == Step::Kind::kRestart) encode(run_.unshown(step.process), bytes);
    if (step.kind == Step::Kind::kUnshown) encode(run_.crashed().contains(step.process), bytes);
    if (step.kind == Step::Kind::kCall) encode(run_.spent().calls, bytes);
    if (step.kind == Step::Kind::kRetry) {
      const CallId id = run_.clients().find(step.client(), step.of_client());
      encode(std::pair(id, run_.clients()[id].operation), bytes);
    }
    return util::hash_bytes(bytes);
  }

  // The search runs each event in each state once, so another time must give the same.
  void compare_results(const Step& step, std::uint64_t cause) {
    const ProcessId p = step.process;
    const std::uint64_t result = base::mix(util::hash_bytes(all_bytes(run_.process(p))),
                                           2 * p + (run_.started().contains(p) ? 1 : 0));
    histories_[p] = spec_.traits.state_has_fields ? result : cause;
    if (results_.try_emplace(cause, result).first->second == result) return;
    refute("PHI_FIELDS", fmt::format("from equal states `{}` has had different results. The list "
                                     "must name every member of the node that changes",
                                     trace::step_text(spec_, step)));
  }

  void compare_verdicts(model::PropertyMask of_run) {
    const model::PropertyMask violated = of_run ^ twin_.conclude();
    const model::PropertyMask differing =
        violated | (run_.monitor().reached() ^ twin_.monitor().reached());
    if (differing == 0) return;
    const auto property = static_cast<std::size_t>(std::countr_zero(differing));
    refute("symmetric()", fmt::format("the verdict on {} changes when the processes are renamed",
                                      spec_.property_name(property)));
  }

  void take_renamed(const Step& step) {
    Step renamed = step;
    renamed.process = renaming_(step.process);
    if (step.has_peer()) renamed.peer = renaming_(step.peer);
    renamed = named_input(renamed);
    twin_.apply(renamed);
    const auto expected = run_.process(step.process).clone();
    expected->rename(renaming_);
    if (!twin_.broken() && all_bytes(*expected) == all_bytes(twin_.process(renamed.process)))
      return;
    refute("symmetric()",
           fmt::format("`{}` and, in the renamed run, `{}` do not have the same result. A node "
                       "must not order or compute with process ids, nor send_each(), and must hold "
                       "ids as ProcessId, ProcessSet or PerProcess",
                       trace::step_text(spec_, step), trace::step_text(spec_, renamed)));
  }

  const model::Spec& spec_;
  Trust trust_;
  bool judges_;
  FieldWatch field_watch_{spec_};
  sim::Simulator run_;
  sim::Simulator twin_;
  std::vector<const sim::StepKind*> kinds_ = sim::kinds_in(run_.setting());
  model::Renaming renaming_;
  // For each process a hash of what the search tells it by, and for such a hash with an event, one
  // of the result.
  std::array<std::uint64_t, kMaxProcesses> histories_{};
  absl::flat_hash_map<std::uint64_t, std::uint64_t> results_;
};

}  // namespace

Sample sample_declarations(const Setting& setting, Trust trust, bool judges) {
  Sampler sampler(setting, trust, judges);
  const model::PropertyMask at_first = sampler.initial_verdicts();
  try {
    for (std::uint64_t seed = 0; seed < kSampledRuns; ++seed) sampler.sample(base::Random(seed));
  } catch (const std::invalid_argument&) {
    trace::Trace run = sampler.last_run();
    if (trace::replay(run).find(model::kNondeterministic) != nullptr) return {run};
    throw;
  }
  if (const model::PropertyMask changed = at_first ^ sampler.initial_verdicts()) {
    throw std::invalid_argument(fmt::format(
        "{}: whether {} holds before any step depends on the runs that came before. So it reads "
        "state outside the nodes, such as a static",
        setting.spec->name,
        setting.spec->property_name(static_cast<std::size_t>(std::countr_zero(changed)))));
  }
  return {std::nullopt, std::move(sampler.violating)};
}

}  // namespace phi::check
