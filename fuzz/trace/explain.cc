#include "phi/trace/explain.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "phi/base/words.h"
#include "phi/core/log.h"
#include "phi/core/text.h"
#include "phi/sim/step_kind.h"

namespace phi::trace {
namespace {

using Kind = sim::Step::Kind;

constexpr std::size_t kLongestComment = 400;
// Of the messages that wait at a process, or that one carries. This keeps the time linear.
constexpr std::uint32_t kMaxOthersFollowed = 64;

class Explainer final : public Observer, private detail::LogSink {
 public:
  Explainer(const Trace& trace, ToldStepListener before, ToldStepListener after, States states)
      : trace_(trace),
        before_(std::move(before)),
        after_(std::move(after)),
        states_(states),
        waiting_(trace.setting.processes) {}
  // A step that runs out of memory has no after().
  ~Explainer() override { detail::log_sink = nullptr; }

  void before(const sim::Simulator& simulator, std::size_t index) override {
    const sim::Step& step = trace_.steps[index];
    event_ = event_before(simulator, step);
    event_.index = index;
    event_.note = note(simulator, step);
    if (step.kind == Kind::kCall || step.kind == Kind::kRetry) note_call(simulator, step);
    effects_ = &simulator.process(step.process).effects();
    effects_before_ = simulator.place_before(step);
    was_down_ = simulator.down().contains(step.process);
    note_unarrived(simulator, step);
    log_positions_.clear();
    detail::log_sink = this;
    if (before_) before_(event_);
  }

  void after(const sim::Simulator& simulator, std::size_t /*index*/) override {
    detail::log_sink = nullptr;
    const ProcessId p = event_.step.process;
    const model::Process& process = simulator.process(p);
    const EffectList& effects = process.effects();
    effects.for_each(
        effects_before_,
        [&](std::uint32_t i) {
          event_.effects.push_back({i + 1, effects.recipients[i],
                                    simulator.setting().spec->message_text(process, i + 1)});
        },
        [&](std::uint32_t i) { event_.effects.push_back({0, {}, process.output_text(i)}); },
        [&](std::uint32_t i) { note_answer(simulator, i); });
    if (simulator.uses_clock()) event_.time = simulator.clocks().time();
    if (note_is_outdated(simulator)) event_.note = ToldStep::Note::kNone;
    if (!simulator.broken()) follow_others(simulator);
    const bool down = simulator.down().contains(p);
    event_.dies = down && (!was_down_ || event_.step.kind == Kind::kRestart) &&
                  simulator.crash_due().contains(p);
    if (event_.dies) cut_log(simulator.due_step(p));
    if (states_ == States::kDescribed) {
      event_.state = down ? "crashed" : simulator.broken() ? "threw" : process.state_text();
    }
    if (after_) after_(event_);
  }

 private:
  void write(std::string line) override {
    event_.log.push_back(std::move(line));
    log_positions_.push_back(effects_->end().total());
  }

  // A handler runs on past its crash point, but on a machine it would not have.
  void cut_log(const sim::Step& crash) {
    const Setting& setting = trace_.setting;
    if (setting.spec->traits.stores_before_sending || !setting.rules.stores_in_code_order) return;
    const bool before = crash.is_crash_in_step() && crash.crash_point().before;
    const std::uint32_t undone_from = effects_->end().total() + (before ? 1 : 0);
    event_.log.resize(static_cast<std::size_t>(
        std::ranges::lower_bound(log_positions_, undone_from) - log_positions_.begin()));
  }

  void note_unarrived(const sim::Simulator& simulator, const sim::Step& step) {
    unarrived_.clear();
    if (step.kind != Kind::kDeliver) return;
    for (std::uint32_t back = std::min(step.number - 1, kMaxOthersFollowed); back > 0; --back) {
      if (!simulator.network().has_arrived(step.peer, step.number - back, step.process)) {
        unarrived_.push_back(step.number - back);
      }
    }
  }

  void note_call(const sim::Simulator& simulator, const sim::Step& step) {
    if (!simulator.active().contains(step.process)) return;
    const model::Clients& clients = simulator.clients();
    const bool is_new = step.kind == Kind::kCall;
    event_.call =
        is_new ? clients.next(step.client()) : clients.find(step.client(), step.of_client());
    event_.operation =
        simulator.process(step.process)
            .operation_text(is_new ? step.of_client() : clients[event_.call].operation,
                            event_.call.number);
  }

  void note_answer(const sim::Simulator& simulator, std::uint32_t index) {
    const ProcessId p = event_.step.process;
    const EffectList::Answer& answer = simulator.process(p).effects().answers[index];
    const auto is_this = [&](const auto& call) {
      return call.reply == index + 1 && call.replier == p;
    };
    const bool is_rival = std::ranges::any_of(simulator.clients().rivals(), is_this);
    const bool heard = answer.refuses || std::ranges::any_of(simulator.clients().calls(), is_this);
    event_.answers.push_back({answer.call, simulator.process(p).reply_text(index), heard,
                              event_.effects.size(), is_rival});
  }

  static ToldStep::Note note(const sim::Simulator& simulator, const sim::Step& step) {
    const ProcessId p = step.process;
    if (!step.is_event()) return ToldStep::Note::kNone;
    if (simulator.down().contains(p)) return ToldStep::Note::kCrashed;
    if (simulator.halted().contains(p)) return ToldStep::Note::kHalted;
    if (step.kind != Kind::kDeliver) return ToldStep::Note::kNone;
    if (simulator.network().has_arrived(step.peer, step.number, p))
      return ToldStep::Note::kDuplicate;
    const Handling handling = simulator.handling(step);
    if (handling == Handling::kWaits) return ToldStep::Note::kWaits;
    return handling == Handling::kDiscards ? ToldStep::Note::kDiscarded : ToldStep::Note::kNone;
  }

  // A message may carry those that it would wait for, or release those that wait for it.
  bool note_is_outdated(const sim::Simulator& simulator) const {
    if (event_.note == ToldStep::Note::kDiscarded) return !event_.effects.empty();
    if (event_.note != ToldStep::Note::kWaits || simulator.broken()) return false;
    return !waits(simulator, event_.step);
  }

  static bool waits(const sim::Simulator& simulator, const sim::Step& delivery) {
    return simulator.handling(delivery) == Handling::kWaits;
  }

  void follow_others(const sim::Simulator& simulator) {
    const sim::Step& step = event_.step;
    std::vector<sim::Step>& waiting = waiting_[step.process];
    if (step.kind == Kind::kRestart) waiting.clear();
    if (was_down_ || !step.is_event()) return;
    const auto other = [&](const sim::Step& delivery) {
      return ToldStep::Other{delivery.peer, delivery.number,
                             simulator.setting().spec->message_text(
                                 simulator.process(delivery.peer), delivery.number)};
    };
    const auto follow = [&](const sim::Step& delivery) {
      if (waiting.size() < kMaxOthersFollowed && waits(simulator, delivery)) {
        waiting.push_back(delivery);
      }
    };
    std::erase_if(waiting, [&](const sim::Step& delivery) {
      if (waits(simulator, delivery)) return false;
      event_.released.push_back(other(delivery));
      return true;
    });
    for (const std::uint32_t number : unarrived_) {
      if (!simulator.network().has_arrived(step.peer, number, step.process)) continue;
      const sim::Step inner = sim::Step::deliver(step.peer, number, step.process);
      event_.carried.push_back(other(inner));
      follow(inner);
    }
    if (event_.note == ToldStep::Note::kWaits) follow(step);
  }

  const Trace& trace_;
  ToldStepListener before_;
  ToldStepListener after_;
  States states_;
  ToldStep event_;
  const EffectList* effects_ = nullptr;
  EffectList::Place effects_before_;
  // For each line of the step's log, how many effects the process had by then.
  std::vector<std::uint32_t> log_positions_;
  bool was_down_ = false;
  // The writer's earlier messages that had not reached the process before this delivery.
  std::vector<std::uint32_t> unarrived_;
  // For each process, the deliveries that wait there.
  std::vector<std::vector<sim::Step>> waiting_;
};

std::string note_text(const Setting& setting, ToldStep::Note note) {
  switch (note) {
    case ToldStep::Note::kDuplicate:
      return "a duplicate";
    case ToldStep::Note::kWaits:
      return "it waits";
    case ToldStep::Note::kDiscarded:
      return "it is of no more use";
    case ToldStep::Note::kCrashed:
      return "nothing: it has crashed";
    case ToldStep::Note::kHalted:
      return setting.spec->traits.many_outputs ? "nothing: it has halted"
                                               : "nothing: it has decided";
    case ToldStep::Note::kNone:
      break;
  }
  return {};
}

std::string one_effect_text(const Setting& setting, ProcessId p, const ToldStep::Effect& effect) {
  if (effect.number == 0) {
    if (!setting.spec->traits.many_outputs) return "decides " + effect.text;
    // An output such as "leads term 1" would otherwise read as a part of the sentence.
    const bool is_phrase = effect.text.find(' ') != std::string::npos &&
                           std::islower(static_cast<unsigned char>(effect.text[0])) != 0;
    return is_phrase ? "outputs \"" + effect.text + '"' : "outputs " + effect.text;
  }
  const std::string name = fmt::format("{}.{}", to_text(p), effect.number);
  if (effect.recipients.size() != 1) return fmt::format("writes {}, {}", name, effect.text);
  return fmt::format("sends {} to {}, {}", name, to_text(effect.recipients.front()), effect.text);
}

std::string answer_text(const ToldStep::Answer& answer) {
  if (answer.text.empty()) return fmt::format("refuses #{}", answer.call.number);
  const char* remark = answer.is_rival ? ", which differs from its first answer"
                       : answer.heard  ? ""
                                       : ", which nobody waits for";
  return fmt::format("answers c{}'s #{}: {}{}", answer.call.client + 1, answer.call.number,
                     answer.text, remark);
}

std::string others_text(const std::vector<ToldStep::Other>& others) {
  std::vector<std::string> parts;
  for (const ToldStep::Other& other : others) {
    parts.push_back(fmt::format("{}.{}, {}", to_text(other.writer), other.number, other.text));
  }
  return base::join(parts, " and ");
}

// Within a comment, "#" needs no escape.
std::string comment_text(std::string_view words) {
  std::string text = held_text(words, kLongestComment);
  for (std::size_t at = 0; (at = text.find("\\x23", at)) != std::string::npos;) {
    text.replace(at, 4, "#");
  }
  return text;
}

std::string comment(const sim::Violation& violation) {
  return fmt::format("# Violates {}: {}\n", violation.property, comment_text(violation.detail));
}

std::string length_comment(const Trace& trace) {
  return fmt::format("{}{}\n", kLengthMark, trace.steps.size());
}

// The line of a step does not show what it means for a client, a disk or a clock.
std::string remark(const Setting& setting, const ToldStep& event) {
  std::string effects = effect_text(setting, event);
  const bool is_plain = event.step.kind == Kind::kRestart && !setting.spec->traits.has_disk;
  if (event.detail.empty() || is_plain) return effects;
  return cause_text(setting, event) + (effects.empty() ? "" : "; " + effects);
}

// The steps from number `from` on, and nothing about them.
std::string bare_steps(const Trace& trace, std::size_t from) {
  std::string text;
  for (std::size_t i = from; i < trace.steps.size(); ++i) {
    text += step_text(*trace.setting.spec, trace.steps[i]) + "\n";
  }
  return text;
}

}  // namespace

ToldStep event_before(const sim::Simulator& simulator, const sim::Step& step) {
  ToldStep event;
  event.index = simulator.steps().size();
  event.step = step;
  if (step.names_message()) {
    event.message =
        simulator.setting().spec->message_text(simulator.process(step.peer), step.number);
  }
  event.detail = sim::step_kind(step.kind).detail(simulator, step);
  if (step.kind == Kind::kRequest) event.request = simulator.spent().requests + 1;
  return event;
}

Outcome explain(const Trace& trace, const ToldStepListener& listener, States states) {
  return replay(trace, make_explainer(trace, {}, listener, states).get());
}

std::unique_ptr<Observer> make_explainer(const Trace& trace, ToldStepListener before,
                                         ToldStepListener after, States states) {
  return std::make_unique<Explainer>(trace, std::move(before), std::move(after), states);
}

std::string cause_text(const Setting& setting, const ToldStep& event) {
  const sim::Sentence sentence = sim::step_kind(event.step.kind).explain(setting, event.step);
  return sim::fill_in(sentence, setting, event.step,
                      event.step.names_message() ? event.message : event.detail, event.request);
}

std::string effect_text(const Setting& setting, const ToldStep& event) {
  std::vector<std::string> parts;
  if (!event.carried.empty()) parts.push_back("it carries " + others_text(event.carried));
  if (event.note != ToldStep::Note::kNone) parts.push_back(note_text(setting, event.note));
  if (!event.released.empty()) parts.push_back("ends the wait of " + others_text(event.released));
  auto answer = event.answers.begin();
  for (std::size_t i = 0; i <= event.effects.size(); ++i) {
    for (; answer != event.answers.end() && answer->after_effects == i; ++answer) {
      parts.push_back(answer_text(*answer));
    }
    if (i == event.effects.size()) break;
    parts.push_back(one_effect_text(setting, event.step.process, event.effects[i]));
  }
  if (event.dies) parts.emplace_back("dies");
  return base::join(parts, "; ");
}

std::string write_trace(const Trace& trace) {
  std::string body;
  std::size_t explained = 0;
  const Outcome outcome = explain(trace, [&](const ToldStep& event) {
    std::string line = step_text(*trace.setting.spec, event.step);
    if (event.step.names_message()) line += " " + held_text(event.message);
    const std::string effects = comment_text(remark(trace.setting, event));
    body += effects.empty() ? line + "\n" : fmt::format("{:<36}  # {}\n", line, effects);
    ++explained;
  });
  // What a nondeterministic node wrote this time would only make the trace stale.
  if (const sim::Violation* nondeterministic = outcome.find(model::kNondeterministic)) {
    return write_trace(trace, *nondeterministic);
  }
  std::string text;
  for (const sim::Violation& violation : outcome.violations) text += comment(violation);
  if (!text.empty()) text += length_comment(trace);
  return text + header_text(trace) + body + bare_steps(trace, explained);
}

std::string write_trace(const Trace& trace, const sim::Violation& fatal) {
  return comment(fatal) + length_comment(trace) + header_text(trace) + bare_steps(trace, 0);
}

}  // namespace phi::trace
