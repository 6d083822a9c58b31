#include "phi/sim/monitor.h"

#include <fmt/format.h>

#include <bit>
#include <cctype>
#include <exception>
#include <string_view>

#include "fuzz/util/hash.h"
#include "phi/base/random.h"
#include "phi/core/text.h"
#include "phi/sim/judge.h"
#include "phi/sim/memory.h"

namespace phi::sim {
namespace {

std::size_t lowest(model::PropertyMask mask) {
  return static_cast<std::size_t>(std::countr_zero(mask));
}

std::string lack_of_progress(const Wait& wait) {
  if (wait.ending == Ending::kAtRest) return "stuck for good: ";
  return fmt::format("no progress in {} {}: ", wait.length,
                     wait.ending == Ending::kOutOfRounds ? "rounds of timers" : "fair steps");
}

std::string cut_links(const model::GlobalState& global_state) {
  std::string text;
  for (const ProcessId to : ProcessSet::all(global_state.cut_off.size())) {
    for (const ProcessId from : global_state.cut_off[to]) {
      text += fmt::format("{} {} to {}", text.empty() ? "; still cut:" : ",", to_text(from),
                          to_text(to));
    }
  }
  return text;
}

// A C string may have been formatted, so each word with a digit in it is taken for a value too.
void mask_numbers(std::string& wording) {
  const auto in_word = [](char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0; };
  for (std::size_t at = 0; (at = wording.find_first_of("0123456789", at)) != std::string::npos;) {
    std::size_t end = at;
    while (end < wording.size() && in_word(wording[end])) ++end;
    while (at > 0 && (in_word(wording[at - 1]) || wording[at - 1] == '-')) --at;
    wording.replace(at, end - at, "_");
  }
}

}  // namespace

std::string current_exception_text() {
  try {
    throw;
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "something that is no std::exception";
  }
}

Monitor::Monitor(const model::Spec& spec)
    : spec_(&spec),
      always_(spec.mask(model::Property::Kind::kAlways)),
      at_end_(spec.mask(model::Property::Kind::kAtEnd)),
      eventually_(spec.mask(model::Property::Kind::kEventually)),
      sometimes_(spec.mask(model::Property::Kind::kSometimes)) {
  for (std::size_t i = 0; i < spec.properties.size(); ++i) {
    if (spec.properties[i].lasting) lasting_ |= model::property_bit(i);
  }
}

void Monitor::reset() {
  violated_ = 0;
  reached_ = stable_ = 0;
  violations_.clear();
}

void Monitor::after_step(model::GlobalState& global_state, std::size_t steps) {
  demand(always_ & open(), global_state, steps);
  reached_ |= evaluate(sometimes_ & open(), global_state, steps);
}

void Monitor::note_progress(model::GlobalState& global_state, std::size_t steps) {
  reached_ |= evaluate(eventually_ & ~lasting_ & open(), global_state, steps);
}

void Monitor::note_stability(model::GlobalState& global_state, Moment now, std::uint64_t until,
                             std::uint64_t patience, bool time_stands) {
  const model::PropertyMask before = stable_;
  stable_ = evaluate(lasting_ & open(), global_state, now.steps);
  for (model::PropertyMask rest = stable_; rest != 0; rest &= rest - 1) {
    Moment& since = stable_since_[lowest(rest)];
    if ((before & model::property_bit(lowest(rest))) == 0) since = now;
    const bool in_one_round =
        time_stands && now.round == since.round &&
        now.steps - since.steps >= settling_limit(global_state.processes.size()) / 2;
    if (until - since.round > patience || in_one_round)
      reached_ |= model::property_bit(lowest(rest));
  }
}

model::PropertyMask Monitor::conclude(model::GlobalState& global_state, std::size_t steps,
                                      Ending ending) {
  // A handler that threw has left its node in no state worth judging.
  if ((violated_ & model::property_bit(model::kExceptionIndex)) != 0) return 0;
  if (steps == 0) after_step(global_state, steps);
  demand(at_end_ & open(), global_state, steps);
  if (ending == Ending::kOpen) return 0;
  if (ending == Ending::kAtRest) reached_ &= ~eventually_;
  const model::PropertyMask awaited = eventually_ & open();
  // While the run goes on, being true just now does not show that a property stays so.
  const model::PropertyMask decided_here =
      ending == Ending::kAtRest ? awaited : awaited & ~lasting_;
  return awaited & ~evaluate(decided_here, global_state, steps, ending == Ending::kAtRest);
}

void Monitor::report_no_progress(model::GlobalState& global_state, std::size_t steps,
                                 const Wait& wait) {
  for (model::PropertyMask rest = wait.lacking; rest != 0; rest &= rest - 1) {
    report(lowest(rest), global_state, steps);
    if (!explaining_) continue;
    std::string& detail = violations_.back().detail;
    detail = lack_of_progress(wait) + detail + cut_links(global_state);
  }
}

void Monitor::note_exception(const std::string& what, ProcessSet culprits, std::size_t steps) {
  if ((violated_ & model::property_bit(model::kExceptionIndex)) != 0) return;
  violated_ |= model::property_bit(model::kExceptionIndex);
  if (explaining_) violations_.push_back({std::string(model::kException), what, culprits, steps});
}

model::PropertyMask Monitor::evaluate(model::PropertyMask properties,
                                      model::GlobalState& global_state, std::size_t steps,
                                      bool at_rest) {
  model::PropertyMask holding = 0;
  for (; properties != 0; properties &= properties - 1) {
    const model::Property& property = spec_->properties[lowest(properties)];
    try {
      if (!(at_rest ? holds_at_rest : holds)(property, global_state)) continue;
    } catch (...) {
      rethrow_if_out_of_memory();
      note_exception(fmt::format("property {} threw: {}", property.name, current_exception_text()),
                     {}, steps);
    }
    holding |= model::property_bit(lowest(properties));
  }
  return holding;
}

void Monitor::demand(model::PropertyMask properties, model::GlobalState& global_state,
                     std::size_t steps) {
  model::PropertyMask broken = properties & ~evaluate(properties, global_state, steps);
  for (; broken != 0; broken &= broken - 1) report(lowest(broken), global_state, steps);
}

// Asks the property again, this time for its reason.
[[gnu::noinline]] void Monitor::report(std::size_t index, model::GlobalState& global_state,
                                       std::size_t steps) {
  const model::Property& property = spec_->properties[index];
  violated_ |= model::property_bit(index);
  explanation_ = {explaining_, {}, {}, {}};
  global_state.explanation = &explanation_;
  const bool true_for_now = evaluate(model::property_bit(index), global_state, steps) != 0;
  global_state.explanation = nullptr;
  const bool has_reason = explanation_.file != nullptr && !true_for_now;
  std::string_view file = has_reason ? explanation_.file : "";
  file.remove_prefix(file.rfind('/') + 1);
  mask_numbers(explanation_.wording);
  // A property that comes and goes may be caught either way, and is the same failure.
  const bool tells_apart = has_reason && !property.lasting;
  reasons_[index] = !tells_apart ? 0
                                 : base::mix(util::hash_bytes(explanation_.wording),
                                             util::hash_bytes(file) + explanation_.line);
  if (!explaining_) return;
  Violation& violation = violations_.emplace_back(
      Violation{property.name, explanation_.text, explanation_.culprits, steps});
  violation.calls = explanation_.calls;
  if (!has_reason && explanation_.calls.empty()) {
    violation.detail =
        (true_for_now && property.lasting ? "it does not stay so that " : "it is not so that ") +
        property.statement;
  }
  if (!tells_apart) return;
  violation.wording = explanation_.wording;
  violation.site = fmt::format("{}:{}", file, explanation_.line);
}

}  // namespace phi::sim
