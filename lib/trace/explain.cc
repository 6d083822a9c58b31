#include "phi/trace/explain.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "phi/base/words.h"
#include "phi/core/log.h"
#include "phi/core/text.h"
#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

using Kind = Step::Kind;

constexpr std::size_t kLongestComment = 400;
// Of the messages that wait at a process, or that one carries. This keeps the time linear.
constexpr std::uint32_t kMaxOthersFollowed = 64;

class Explainer final : public Observer, private detail::LogSink {
 public:
  Explainer(const Trace& trace, EventListener before, EventListener after, States states)
      : trace_(trace),
        before_(std::move(before)),
        after_(std::move(after)),
        states_(states),
        waiting_(trace.setting.processes) {}
  // A step that runs out of memory has no after().
  ~Explainer() override { detail::log_sink = nullptr; }

  void before(const Simulator& simulator, std::size_t index) override {
    const Step& step = trace_.steps[index];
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

  void after(const Simulator& simulator, std::size_t /*index*/) override {
    detail::log_sink = nullptr;
    const ProcessId p = event_.step.process;
    const AnyProcess& process = simulator.process(p);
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
    if (note_is_outdated(simulator)) event_.note = Event::Note::kNone;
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
  void cut_log(const Step& crash) {
    const Setting& setting = trace_.setting;
    if (setting.spec->traits.stores_before_sending || setting.trace_format == 1) return;
    const bool before = crash.is_crash_in_step() && crash.crash_point().before;
    const std::uint32_t undone_from = effects_->end().total() + (before ? 1 : 0);
    event_.log.resize(static_cast<std::size_t>(
        std::ranges::lower_bound(log_positions_, undone_from) - log_positions_.begin()));
  }

  void note_unarrived(const Simulator& simulator, const Step& step) {
    unarrived_.clear();
    if (step.kind != Kind::kDeliver) return;
    for (std::uint32_t back = std::min(step.number - 1, kMaxOthersFollowed); back > 0; --back) {
      if (!simulator.network().has_arrived(step.peer, step.number - back, step.process)) {
        unarrived_.push_back(step.number - back);
      }
    }
  }

  void note_call(const Simulator& simulator, const Step& step) {
    if (!simulator.active().contains(step.process)) return;
    const Clients& clients = simulator.clients();
    const bool is_new = step.kind == Kind::kCall;
    event_.call =
        is_new ? clients.next(step.client()) : clients.find(step.client(), step.of_client());
    event_.operation =
        simulator.process(step.process)
            .operation_text(is_new ? step.of_client() : clients[event_.call].operation,
                            event_.call.number);
  }

  void note_answer(const Simulator& simulator, std::uint32_t index) {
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

  static Event::Note note(const Simulator& simulator, const Step& step) {
    const ProcessId p = step.process;
    if (!step.is_event()) return Event::Note::kNone;
    if (simulator.down().contains(p)) return Event::Note::kCrashed;
    if (simulator.halted().contains(p)) return Event::Note::kHalted;
    if (step.kind != Kind::kDeliver) return Event::Note::kNone;
    if (simulator.network().has_arrived(step.peer, step.number, p)) return Event::Note::kDuplicate;
    const Handling handling =
        simulator.process(p).handling(step.peer, simulator.process(step.peer), step.number);
    if (handling == Handling::kWaits) return Event::Note::kWaits;
    return handling == Handling::kDiscards ? Event::Note::kDiscarded : Event::Note::kNone;
  }

  // A message may carry those that it would wait for, or release those that wait for it.
  bool note_is_outdated(const Simulator& simulator) const {
    if (event_.note == Event::Note::kDiscarded) return !event_.effects.empty();
    if (event_.note != Event::Note::kWaits || simulator.broken()) return false;
    return !waits(simulator, event_.step);
  }

  static bool waits(const Simulator& simulator, const Step& delivery) {
    const AnyProcess& writer = simulator.process(delivery.peer);
    return simulator.process(delivery.process).handling(delivery.peer, writer, delivery.number) ==
           Handling::kWaits;
  }

  void follow_others(const Simulator& simulator) {
    const Step& step = event_.step;
    std::vector<Step>& waiting = waiting_[step.process];
    if (step.kind == Kind::kRestart) waiting.clear();
    if (was_down_ || !step.is_event()) return;
    const auto other = [&](const Step& delivery) {
      return Event::Other{delivery.peer, delivery.number,
                          simulator.setting().spec->message_text(simulator.process(delivery.peer),
                                                                 delivery.number)};
    };
    const auto follow = [&](const Step& delivery) {
      if (waiting.size() < kMaxOthersFollowed && waits(simulator, delivery)) {
        waiting.push_back(delivery);
      }
    };
    std::erase_if(waiting, [&](const Step& delivery) {
      if (waits(simulator, delivery)) return false;
      event_.released.push_back(other(delivery));
      return true;
    });
    for (const std::uint32_t number : unarrived_) {
      if (!simulator.network().has_arrived(step.peer, number, step.process)) continue;
      const Step inner = Step::deliver(step.peer, number, step.process);
      event_.carried.push_back(other(inner));
      follow(inner);
    }
    if (event_.note == Event::Note::kWaits) follow(step);
  }

  const Trace& trace_;
  EventListener before_;
  EventListener after_;
  States states_;
  Event event_;
  const EffectList* effects_ = nullptr;
  EffectList::Place effects_before_;
  // For each line of the step's log, how many effects the process had by then.
  std::vector<std::uint32_t> log_positions_;
  bool was_down_ = false;
  // The writer's earlier messages that had not reached the process before this delivery.
  std::vector<std::uint32_t> unarrived_;
  // For each process, the deliveries that wait there.
  std::vector<std::vector<Step>> waiting_;
};

std::string note_text(const Setting& setting, Event::Note note) {
  switch (note) {
    case Event::Note::kDuplicate:
      return "a duplicate";
    case Event::Note::kWaits:
      return "it waits";
    case Event::Note::kDiscarded:
      return "it is of no more use";
    case Event::Note::kCrashed:
      return "nothing: it has crashed";
    case Event::Note::kHalted:
      return setting.spec->traits.many_outputs ? "nothing: it has halted"
                                               : "nothing: it has decided";
    case Event::Note::kNone:
      break;
  }
  return {};
}

std::string one_effect_text(const Setting& setting, ProcessId p, const Event::Effect& effect) {
  if (effect.number == 0) {
    return (setting.spec->traits.many_outputs ? "outputs " : "decides ") + effect.text;
  }
  const std::string name = fmt::format("{}.{}", to_text(p), effect.number);
  if (effect.recipients.size() != 1) return fmt::format("writes {}, {}", name, effect.text);
  return fmt::format("sends {} to {}, {}", name, to_text(effect.recipients.front()), effect.text);
}

std::string answer_text(const Event::Answer& answer) {
  if (answer.text.empty()) return fmt::format("refuses #{}", answer.call.number);
  const char* remark = answer.is_rival ? ", which differs from its first answer"
                       : answer.heard  ? ""
                                       : ", which nobody waits for";
  return fmt::format("answers c{}'s #{}: {}{}", answer.call.client + 1, answer.call.number,
                     answer.text, remark);
}

std::string others_text(const std::vector<Event::Other>& others) {
  std::vector<std::string> parts;
  for (const Event::Other& other : others) {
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

std::string comment(const Violation& violation) {
  return fmt::format("# Violates {}: {}\n", violation.property, comment_text(violation.detail));
}

std::string length_comment(const Trace& trace) {
  return fmt::format("{}{}\n", kLengthMark, trace.steps.size());
}

// The line of a step does not show what it means for a client, a disk or a clock.
std::string remark(const Setting& setting, const Event& event) {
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

Event event_before(const Simulator& simulator, const Step& step) {
  Event event;
  event.index = simulator.steps().size();
  event.step = step;
  if (step.names_message()) {
    event.message =
        simulator.setting().spec->message_text(simulator.process(step.peer), step.number);
  }
  event.detail = step_kind(step.kind).detail(simulator, step);
  if (step.kind == Kind::kRequest) event.request = simulator.spent().requests + 1;
  return event;
}

Outcome explain(const Trace& trace, const EventListener& listener, States states) {
  return replay(trace, make_explainer(trace, {}, listener, states).get());
}

std::unique_ptr<Observer> make_explainer(const Trace& trace, EventListener before,
                                         EventListener after, States states) {
  return std::make_unique<Explainer>(trace, std::move(before), std::move(after), states);
}

std::string cause_text(const Setting& setting, const Event& event) {
  const Sentence sentence = step_kind(event.step.kind).explain(setting, event.step);
  return fill_in(sentence, setting, event.step,
                 event.step.names_message() ? event.message : event.detail, event.request);
}

std::string effect_text(const Setting& setting, const Event& event) {
  std::vector<std::string> parts;
  if (!event.carried.empty()) parts.push_back("it carries " + others_text(event.carried));
  if (event.note != Event::Note::kNone) parts.push_back(note_text(setting, event.note));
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
  const Outcome outcome = explain(trace, [&](const Event& event) {
    std::string line = step_text(*trace.setting.spec, event.step);
    if (event.step.names_message()) line += " " + held_text(event.message);
    const std::string effects = comment_text(remark(trace.setting, event));
    body += effects.empty() ? line + "\n" : fmt::format("{:<36}  # {}\n", line, effects);
    ++explained;
  });
  // What a nondeterministic node wrote this time would only make the trace stale.
  if (const Violation* nondeterministic = outcome.find(kNondeterministic)) {
    return write_trace(trace, *nondeterministic);
  }
  std::string text;
  for (const Violation& violation : outcome.violations) text += comment(violation);
  if (!text.empty()) text += length_comment(trace);
  return text + header_text(trace) + body + bare_steps(trace, explained);
}

std::string write_trace(const Trace& trace, const Violation& fatal) {
  return comment(fatal) + length_comment(trace) + header_text(trace) + bare_steps(trace, 0);
}

}  // namespace phi::sim
