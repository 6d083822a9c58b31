#include "tools/report/drawing.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "phi/base/words.h"
#include "phi/sim/step_kind.h"
#include "tools/report/escape.h"

namespace phi::report {
namespace {

using Kind = sim::Step::Kind;
using Note = trace::ToldStep::Note;

// Sizes in a window of 1,280 pixels. They only serve to choose the side of a label and the bend of
// an arrow.
constexpr double kUsualRowHeight = 38;
constexpr double kLanesWidth = 307;
constexpr double kWidestMargin = 172;
constexpr double kCharacterWidth = 6.65;
constexpr double kLabelPadding = 12;
constexpr double kMarkRadius = 11;

constexpr std::size_t kLongestLabel = 44;
constexpr std::size_t kMaxLossesDrawn = 8;
// A line that does not arrive ends so many lanes short.
constexpr double kShortfall = 0.25;
constexpr std::size_t kRowsOfShortRun = 40;
// In rows.
constexpr double kLongestFall = 14;

struct Label {
  const char* style;
  std::string text;
};

const char* mark_of(const trace::ToldStep& event) {
  const Kind kind = event.step.kind;
  if (kind == Kind::kCrash || event.dies || event.state == "died") return "crash";
  if (kind == Kind::kRestart) return "restart";
  if (has_output(event) || !event.answers.empty()) return "output";
  if (event.call.number != 0) return "request";
  if (event.note == Note::kDuplicate) return "duplicate";
  if (event.note == Note::kWaits) return "waits";
  if (event.note != Note::kNone) return "idle";
  if (kind == Kind::kTimer) return "timer";
  if (kind == Kind::kCoin) return "coin";
  return kind == Kind::kRequest ? "request" : "step";
}

std::string tag_of(const Setting& setting, const trace::ToldStep& event) {
  const sim::Step& step = event.step;
  if (step.kind == Kind::kCrash || event.dies) return "crash";
  if (event.call.number != 0) return event.call.describe() + " " + event.operation;
  const sim::StepKind& kind = sim::step_kind(step.kind);
  if (step.kind == Kind::kDrift) return "clock " + kind.argument(*setting.spec, step);
  if (!step.is_event() || step.kind == Kind::kSync || step.kind == Kind::kSyncError) {
    return std::string(kind.facts.word);
  }
  if (event.note == Note::kDuplicate) return "duplicate";
  if (event.note == Note::kWaits) return "waits";
  if (step.kind == Kind::kCoin) return fmt::format("coin {}", step.number);
  if (step.kind == Kind::kRequest) return fmt::format("request {}", event.request);
  // A timer that writes something is told by its mark, which leaves the room to the message.
  if (step.kind != Kind::kTimer || !event.effects.empty()) return {};
  return "timer " + setting.spec->timer_names.at(step.number);
}

// The most telling first.
std::vector<Label> labels_of(const Setting& setting, const trace::ToldStep& event) {
  std::vector<Label> labels;
  const char* verb = setting.spec->traits.many_outputs ? "" : "decides ";
  std::vector<const trace::ToldStep::Effect*> messages;
  for (const trace::ToldStep::Answer& answer : event.answers) {
    const std::string call = event.call == answer.call ? event.operation : "";
    labels.push_back({answer.text.empty() ? "tag" : "output",
                      fmt::format("{} {}{}", answer.call.describe(), call.empty() ? "" : call + " ",
                                  answer.text.empty() ? "refused" : "→ " + answer.text)});
  }
  const bool call_is_told =
      std::ranges::count(event.answers, event.call, &trace::ToldStep::Answer::call) > 0;
  for (const trace::ToldStep::Effect& effect : event.effects) {
    if (effect.number == 0) labels.push_back({"output", verb + effect.text});
    if (effect.number != 0) messages.push_back(&effect);
  }
  if (std::string tag = tag_of(setting, event); !tag.empty() && !call_is_told) {
    labels.push_back({"tag", tag});
  }
  if (!messages.empty()) {
    std::string name = message_name(event.step.process, messages.front()->number);
    if (messages.size() > 1) name += fmt::format("–{}", messages.back()->number);
    const bool alike = std::ranges::all_of(
        messages, [&](const auto* message) { return message->text == messages.front()->text; });
    labels.push_back({"message", name + " " + messages.front()->text + (alike ? "" : "; …")});
  }
  return labels;
}

// Of a step that is about the whole run.
std::string rule_text(const trace::ToldStep& event) {
  if (event.step.kind == Kind::kWait) return fmt::format("time {}", event.time.value_or(0));
  return event.step.kind == Kind::kSettle ? "fair from here" : "repeats for ever from here";
}

double label_width(const Label& label) {
  const std::size_t characters = std::min(base::count_characters(label.text), kLongestLabel);
  return kCharacterWidth * static_cast<double>(characters) + kLabelPadding;
}

double lane_of(ProcessId p) { return static_cast<double>(p); }

double short_of(ProcessId from, ProcessId to) {
  return lane_of(to) + (from < to ? -kShortfall : kShortfall);
}

// From the top of its box, at one lane, to the bottom, at another. `bend` is the height of the
// curve's control point, in percent.
std::string line_svg(std::string_view classes, std::string_view attributes, std::string_view rows,
                     double from, double to, double bend = 50) {
  const int start = from <= to ? 0 : 100;
  const int end = from < to ? 100 : 0;
  // A message to oneself bulges to the right of the lane.
  const int middle = from == to ? 100 : 50;
  // Stretching would distort a marker, so that is on a line which is the curve's last tangent.
  const std::string shapes =
      middle == 50 && bend == 50
          ? fmt::format(R"(<line x1="{}%" x2="{}%" y2="100%"/>)", start, end)
          : fmt::format(R"(<svg viewBox="0 0 100 100" preserveAspectRatio="none">)"
                        R"(<path d="M{0} 0Q{1} {2:.0f} {3} 100"/></svg>)"
                        R"(<line x1="{1}%" y1="{2:.0f}%" x2="{3}%" y2="100%"/>)",
                        start, middle, bend, end);
  return fmt::format(R"(<svg class="{}" {} style="{}--p:{};--across:{}">{}</svg>)", classes,
                     attributes, rows, std::min(from, to), from == to ? 0.5 : std::abs(to - from),
                     shapes);
}

}  // namespace

Drawing::Drawing(const Run& run)
    : run_(run),
      rows_(run),
      levels_(run.trace.setting.processes),
      gaps_(static_cast<double>(std::max<std::size_t>(run.trace.setting.processes, 2) - 1)) {
  for (const trace::ToldStep& event : run.events) {
    if (!rows_.is_drawn(event.index)) continue;
    if (is_local(event)) levels_[event.step.process].push_back(y(event.index));
    for (const Label& label : labels_of(run.trace.setting, event)) {
      label_room_ = std::max(label_room_, label_width(label) + kMarkRadius + 2);
    }
  }
}

std::string Drawing::style() const {
  return fmt::format("--gaps:{};--label-room:{:.0f}px", gaps_, label_room_);
}

double Drawing::y(std::size_t step) const {
  return kUsualRowHeight * static_cast<double>(rows_.of(step));
}

// From the top of one step's row to that of the other's.
std::string Drawing::grid_rows(std::size_t from, std::size_t to) const {
  return fmt::format("grid-row:{}/{};", rows_.of(from) + 1, rows_.of(to) + 1);
}

// Solid while the process runs.
std::string Drawing::lane(ProcessId p) const {
  const auto part = [&](std::string_view classes, const std::string& rows) {
    return fmt::format(R"(<div class="{}" style="{}--p:{}"></div>)", classes, rows, lane_of(p));
  };
  std::string out = part("lane down", "");
  bool started = false;
  std::size_t up_since = kNoStep;
  for (const trace::ToldStep& event : run_.events) {
    if (event.step.process != p || !is_local(event)) continue;
    const Kind kind = event.step.kind;
    started |= kind == Kind::kStart;
    if (up_since == kNoStep && started && (kind == Kind::kStart || kind == Kind::kRestart)) {
      up_since = event.index;
    }
    if (up_since != kNoStep && (kind == Kind::kCrash || event.dies)) {
      if (y(up_since) < y(event.index)) out += part("lane", grid_rows(up_since, event.index));
      up_since = kNoStep;
    }
  }
  if (up_since == kNoStep) return out;
  return out + part("lane last", fmt::format("grid-row-start:{};", rows_.of(up_since) + 1));
}

// An arrow that ran through a mark on a lane in between would seem to start or end there. This is
// how far its middle must sag to keep clear of them.
double Drawing::sag(const trace::ToldStep& event) const {
  const std::size_t from = event.step.peer;
  const std::size_t to = event.step.process;
  const double top = y(run_.sources[event.index]);
  const double down = y(event.index) - top;
  const double across = std::abs(lane_of(event.step.process) - lane_of(event.step.peer));
  const double slant = std::hypot(1.0, down / (across * kLanesWidth / gaps_));
  const auto is_clear = [&](double by) {
    for (std::size_t lane = std::min(from, to) + 1; lane < std::max(from, to); ++lane) {
      const double t = std::abs(static_cast<double>(lane) - lane_of(event.step.peer)) / across;
      const double level = top + t * down + 4 * t * (1 - t) * by;
      const auto next = std::ranges::lower_bound(levels_[lane], level - kMarkRadius * slant);
      if (next != levels_[lane].end() && *next < level + kMarkRadius * slant) return false;
    }
    return true;
  };
  for (const double by : {0.0, 14.0, -14.0, 24.0, -24.0, 40.0, -40.0}) {
    // Beyond a quarter of the fall, a part of the arrow would run back in time.
    if (std::abs(by * slant) <= down / 4 && is_clear(by * slant)) return by * slant;
  }
  return 0;
}

// Arrows that fall a long way would hide all else. Such a one is shown only while its step is the
// current one, and otherwise the message's name stands for it.
bool Drawing::is_far(std::size_t from, std::size_t to) const {
  return rows_.size() > kRowsOfShortRun && y(to) - y(from) > kLongestFall * kUsualRowHeight;
}

std::string Drawing::arrow(const trace::ToldStep& event, std::string_view attributes) const {
  const sim::Step& step = event.step;
  const std::size_t source = run_.sources[event.index];
  const bool lost = step.loses_message();
  const bool dashed = !is_local(event) || event.note == Note::kDuplicate;
  const std::string classes =
      fmt::format("arrow{}{}{}", lost ? " lost" : "", dashed ? " dashed" : "",
                  is_far(source, event.index) ? " far" : "");
  const bool loops = step.peer == step.process;
  const double bend = loops || lost ? 50 : 50 + 200 * sag(event) / (y(event.index) - y(source));
  return line_svg(classes, attributes, grid_rows(source, event.index), lane_of(step.peer),
                  lost && !loops ? short_of(step.peer, step.process) : lane_of(step.process), bend);
}

// A row holds one step, so its labels may run across other lanes. They keep clear of the arrow that
// comes in.
std::string Drawing::labels(const trace::ToldStep& event) const {
  std::string out;
  double wanted = kMarkRadius;
  for (const Label& label : labels_of(run_.trace.setting, event)) {
    wanted += label_width(label);
    out += fmt::format(R"(<span class="{}">{}</span>)", label.style,
                       markup(shorten(one_line(label.text), kLongestLabel)));
  }
  if (out.empty()) return {};
  const double at = lane_of(event.step.process);
  const bool outward_fits =
      wanted <= kWidestMargin + std::min(at, gaps_ - at) * kLanesWidth / gaps_;
  const bool leftward = event.step.names_message() ? event.step.peer > event.step.process
                                                   : (2 * at < gaps_) == outward_fits;
  return fmt::format(R"(<span class="labels{}">{}</span>)", leftward ? " left" : "", out);
}

std::string Drawing::draw(const trace::ToldStep& event, std::span<const CutLoss> losses,
                          std::string_view attributes) {
  const sim::Step& step = event.step;
  std::string out;
  if (const std::size_t source = run_.sources[event.index]; source != kNoStep) {
    arrows_ += arrow(event, attributes) + "\n";
    const std::string name = message_name(step.peer, step.number);
    const char* tip = step.loses_message() ? "×" : step.peer < step.process ? "→" : "←";
    if (is_far(source, event.index)) {
      out = step.peer < step.process
                ? fmt::format(R"(<span class="near left">{} {}</span>)", name, tip)
                : fmt::format(R"(<span class="near">{} {}</span>)", tip, name);
    }
  }
  for (const CutLoss& loss : losses.last(std::min(losses.size(), kMaxLossesDrawn))) {
    const double from = lane_of(loss.writer);
    const double to = short_of(loss.writer, loss.recipient);
    if (loss.written == event.index) {
      out += line_svg("stub lost dashed", "", "", from, to);
    } else {
      arrows_ += line_svg(
          is_far(loss.written, event.index) ? "arrow lost dashed far" : "arrow lost dashed",
          attributes, grid_rows(loss.written, event.index), from, to);
    }
  }
  if (step.subject() == sim::Subject::kRun) {
    out += fmt::format(R"(<span class="rule">{}</span>)", rule_text(event));
  } else if (step.kind == Kind::kCut || step.kind == Kind::kHeal) {
    out += line_svg(step.kind == Kind::kCut ? "link cut dashed" : "link heal dashed", "", "",
                    lane_of(step.peer), lane_of(step.process));
  } else if (!step.loses_message()) {
    out += fmt::format(R"({0}<svg class="mark {1}"><use href="#{1}"/></svg>)", labels(event),
                       mark_of(event));
  }
  return fmt::format(R"(<div aria-hidden="true" style="--p:{}">{}</div>)", lane_of(step.process),
                     out);
}

std::string Drawing::across_rows() const {
  std::string lanes;
  for (const ProcessId p : ProcessSet::all(run_.trace.setting.processes)) lanes += lane(p);
  return R"(<div aria-hidden="true">)" + lanes + arrows_ + "</div>";
}

}  // namespace phi::report
