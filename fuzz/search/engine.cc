#include "fuzz/search/engine.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <stdexcept>
#include <utility>

#include "fuzz/isolate/in_child.h"
#include "fuzz/isolate/process.h"
#include "phi/base/words.h"
#include "phi/trace/reason.h"
#include "phi/trace/replay.h"

namespace phi::fuzz {
namespace {

// A run without progress costs many ordinary ones. So when one only repeats a finding, its property
// is not watched for this many times the steps of that run.
constexpr std::uint64_t kPauseAfterRepeat = 200;

std::vector<Engine>& engines() {
  static std::vector<Engine> all;
  return all;
}

}  // namespace

std::uint64_t test_seed() {
  const char* text = std::getenv("TEST_RANDOM_SEED");
  const auto seed = base::parse_number<std::uint64_t>(text == nullptr ? "1" : text);
  if (!seed) throw std::invalid_argument("TEST_RANDOM_SEED is no number: " + base::quote(text));
  return *seed;
}

bool register_engine(Engine engine) {
  engines().push_back(engine);
  std::ranges::sort(engines(), {}, &Engine::name);
  return true;
}

std::vector<Engine> registered_engines() { return engines(); }

Engine find_engine(std::string_view name) {
  std::vector<std::string> known;
  for (const Engine& engine : engines()) {
    if (engine.name == name) return engine;
    known.emplace_back(engine.name);
  }
  throw std::invalid_argument(
      fmt::format("unknown engine {}: there are {}", base::quote(name), base::join(known)));
}

Session::Session(const Setting& setting, Job job)
    : job_(std::move(job)),
      simulator_(setting),
      sometimes_(setting.spec->mask(model::Property::Kind::kSometimes)),
      eventually_(setting.spec->mask(model::Property::Kind::kEventually)),
      quotas_(model::kExceptionIndex + 1),
      watched_(job_.watched),
      uncalled_(sim::handlers_of(setting)) {
  simulator_.monitor().watch(job_.watched);
  isolate::leave_protocol_code();
}

bool Session::begin_run() {
  if (runs_ == job_.runs) return false;
  ++runs_;
  isolate::set_run_count(runs_);
  simulator_.reset();
  return true;
}

model::PropertyMask Session::end_run() {
  sim::Monitor& monitor = simulator_.monitor();
  const model::PropertyMask violated = simulator_.conclude() & monitor.watched();
  const model::PropertyMask reached = monitor.reached() & sometimes_;
  steps_ += simulator_.steps().size();
  if (!isolate::in_child()) return violated;
  isolate::set_step_count(steps_);

  // Running twice is costly, so only the first runs and then a sample are tested for determinism.
  const bool unsteady = doubts_determinism_ && (runs_ <= 16 || runs_ % 1024 == 0) &&
                        trace::nondeterminism(trace(), simulator_).has_value();
  const sim::HandlerMask called =
      uncalled_ == 0 ? 0 : uncalled_ & sim::handlers_called(simulator_.steps());
  std::vector<Failure> failures = take_failures(violated);
  if (unsteady) {
    failures.push_back({std::string(model::kNondeterministic)});
    doubts_determinism_ = false;
  }
  uncalled_ &= ~called;
  watched_ &= ~reached;
  if (steps_ >= paused_until_) paused_ = 0;
  monitor.watch(watched_ & ~paused_);
  if (!failures.empty() || reached != 0 || called != 0) {
    isolate::send(News{std::move(failures), reached, trace().steps, runs_, isolate::now(), called});
  }
  return violated;
}

trace::Trace Session::trace() const { return trace::trace_of(simulator_); }

std::uint64_t Session::reason(std::size_t property) {
  if (property != model::kExceptionIndex) return simulator_.monitor().reason(property);
  // An exception's reason is in its text, which a search does not keep. So the run is made again.
  sim::Simulator again(simulator_.setting());
  again.monitor().watch(simulator_.monitor().watched());
  again.monitor().explain();
  trace::run_allowed_steps(trace(), again);
  again.conclude();
  const std::vector<sim::Violation>& shown = again.monitor().violations();
  const auto thrown = std::ranges::find(shown, model::kException, &sim::Violation::property);
  return thrown == shown.end() ? 0 : trace::reason_of(*thrown);
}

std::vector<Failure> Session::take_failures(model::PropertyMask violated) {
  std::vector<Failure> failures;
  for (; violated != 0; violated &= violated - 1) {
    const auto index = static_cast<std::size_t>(std::countr_zero(violated));
    const model::PropertyMask bit = model::property_bit(index);
    const std::uint64_t why = reason(index);
    if (quotas_[index].take(why, job_.limits)) {
      failures.push_back({std::string(simulator_.setting().spec->property_name(index)), why});
      if (quotas_[index].is_spent(job_.limits)) watched_ &= ~bit;
    } else if ((eventually_ & bit) != 0 && simulator_.ending() != sim::Ending::kAtRest) {
      paused_ |= bit;
      paused_until_ = steps_ + kPauseAfterRepeat * simulator_.steps().size();
    }
  }
  return failures;
}

void Session::note_states(std::size_t states) { isolate::set_state_count(states); }

}  // namespace phi::fuzz
