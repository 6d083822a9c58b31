#include "tools/explore/explorer.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <map>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "fuzz/isolate/replay.h"
#include "fuzz/isolate/run.h"
#include "phi/base/words.h"
#include "phi/core/text.h"
#include "tools/console/findings.h"
#include "tools/console/story.h"
#include "tools/explore/continuation.h"
#include "tools/explore/situation.h"
#include "tools/explore/typed_step.h"

namespace phi::explore {
namespace {

using cli::Color;
using cli::count_of;
using cli::Json;
using cli::paint;
using cli::say;

constexpr std::uint64_t kRunsFromHere = 100'000;
// Of steps that differ only in a number, such as the lengths of a wait.
constexpr std::size_t kMostAlikeListed = 8;
// Of the steps that a jump passes.
constexpr std::size_t kMostStepsRetold = 30;

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t\n"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t\n") + 1);
}

void refuse_words(const std::vector<std::string>& words, std::size_t from) {
  if (words.size() <= from) return;
  throw std::invalid_argument(
      fmt::format("unknown word {} at the end of the line", base::quote(words[from])));
}

std::size_t count_in(const std::vector<std::string>& words) {
  refuse_words(words, 1);
  const auto count = base::parse_number<std::size_t>(words.empty() ? "1" : words[0]);
  if (!count) throw std::invalid_argument("expected a whole number, not " + base::quote(words[0]));
  return *count;
}

// The line of such an error is that of a text which the user has never seen.
std::string cause_of(const trace::TraceError& error) {
  const std::string_view text = error.what();
  return std::string(text.substr(text.find(": ") + 2));
}

bool has_died(const trace::Outcome& outcome) {
  return outcome.find(model::kAbort) != nullptr || outcome.find(model::kHang) != nullptr ||
         outcome.find(model::kSanitizer) != nullptr || outcome.find(model::kException) != nullptr;
}

std::string verdict_so_far(const model::Property& property, const trace::Outcome& outcome) {
  if (outcome.find(property.name) != nullptr) return "violated";
  if (has_died(outcome)) return "not judged";
  if (property.kind == model::Property::Kind::kSometimes) {
    return std::ranges::count(outcome.reached, property.name) > 0 ? "reached" : "not reached";
  }
  const bool is_open =
      property.kind == model::Property::Kind::kEventually && outcome.ending == sim::Ending::kOpen;
  return is_open ? "not judged" : "not violated";
}

bool has_all(const Choice& choice, const std::vector<std::string>& filter) {
  const std::string text = base::lower(choice.line + " " + choice.remark);
  const auto words = base::split(text, " ");
  const auto parts = base::split(text, " .,(){}");
  return std::ranges::all_of(filter, [&](const std::string& word) {
    return std::ranges::count(words, word) + std::ranges::count(parts, word) > 0;
  });
}

}  // namespace

Explorer::Explorer(const trace::Trace& trace, std::size_t at, std::uint64_t seed)
    : opened_(trace.file), seed_(seed) {
  // While it still knows its lines, and what its messages held.
  isolate::replay_guarded(trace);
  trace::Trace run{trace.setting, trace.steps, trace.sanitized};
  // The formats differ only in these, and new steps need today's.
  if (std::ranges::none_of(run.steps, [](const sim::Step& step) {
        return step.is_crash_in_step() || step.is_marker();
      })) {
    run.setting.rules = {};
  }
  say(fmt::format("{}. `steps` lists what can happen next, and `help` the commands.",
                  paint(Color::kBold, model::label(run.setting))));
  report_ = {{"setting", model::to_flags(run.setting)}};
  move(std::move(run), at, at - std::min(at, kMostStepsRetold));
  finish_report();
}

bool Explorer::execute(std::string_view line) {
  using Command = void (Explorer::*)(const Words&);
  static const std::map<std::string, Command> kCommands = {
      {"steps", &Explorer::list_steps}, {"undo", &Explorer::undo},
      {"next", &Explorer::next},        {"goto", &Explorer::go_to},
      {"story", &Explorer::show_story}, {"state", &Explorer::show_states},
      {"fuzz", &Explorer::fuzz},        {"properties", &Explorer::show_properties},
      {"help", &Explorer::show_help}};
  line = trimmed(line);
  const std::string_view bare = line.substr(0, line.find('#'));
  Words words;
  for (const std::string_view word : base::split(bare, " \t")) words.push_back(base::lower(word));
  if (words.empty()) return true;
  const std::string verb = words[0];
  words.erase(words.begin());
  if (verb == "quit" || verb == "exit") return false;
  report_ = Json::object();
  try {
    if (const auto command = kCommands.find(verb); command != kCommands.end()) {
      (this->*command->second)(words);
    } else if (verb == "save") {
      // A file's name keeps its case and its signs.
      save(trimmed(line.substr(std::min(line.find_first_of(" \t"), line.size()))));
    } else if (is_step_word(verb)) {
      take(bare);
    } else if (std::isdigit(static_cast<unsigned char>(verb[0])) != 0) {
      refuse_words(words, 0);
      take_number(verb);
    } else {
      throw std::invalid_argument(
          fmt::format("unknown command {}: `help` lists them", base::quote(verb)));
    }
  } catch (const trace::TraceError& error) {
    throw std::invalid_argument(cause_of(error));
  }
  finish_report();
  return true;
}

void Explorer::finish_report() {
  report_["at"] = at_;
  report_["steps"] = run_.steps.size();
  cli::add_violations(report_, outcome_);
  if (cli::wants_json()) cli::print_json(report_);
}

trace::Trace Explorer::so_far() const {
  trace::Trace trace = run_;
  trace.steps.resize(at_);
  return trace;
}

void Explorer::move(trace::Trace run, std::size_t at, std::size_t told) {
  trace::Trace beginning = run;
  beginning.steps.resize(at);
  std::vector<trace::ToldStep> events;
  std::string log;
  const auto keep = [&](const trace::ToldStep& event) {
    if (event.index >= told) events.push_back(event);
  };
  outcome_ = isolate::replay_guarded(beginning, keep, &log);
  run_ = std::move(run);
  run_.held.clear();
  at_ = at;

  report_["story"] = Json::array();
  cli::begin_log(report_);
  for (const trace::ToldStep& event : events) {
    say(trace::story_text(run_.setting, event, cli::paint_tone));
    report_["story"].push_back({{"step", event.index + 1},
                                {"cause", trace::cause_text(run_.setting, event)},
                                {"effect", trace::effect_text(run_.setting, event)}});
    cli::add_log(report_, event);
  }
  cli::say_last_words(log);
  if (!log.empty()) report_["last_words"] = log;
  cli::say_violations(outcome_);
  if (outcome_.ending == sim::Ending::kAtRest) {
    say(paint(Color::kDim, "The run is at rest: only a fault or a request can move it."));
  }
  if (at_ < run_.steps.size()) {
    say(paint(Color::kDim, fmt::format("At step {} of {}. Next: {}", at_, run_.steps.size(),
                                       typed_text(*run_.setting.spec, run_.steps[at_]))));
  }
}

void Explorer::refuse_if_ended() const {
  if (has_died(outcome_)) {
    throw std::invalid_argument("the protocol has died in this run; `undo` goes back");
  }
}

void Explorer::list_steps(const Words& filter) {
  refuse_if_ended();
  const std::vector<Choice> choices = look_after(so_far()).choices;
  std::vector<std::vector<std::string>> rows = {{"", "step", ""}};
  std::map<std::tuple<sim::Step::Kind, ProcessId, ProcessId>, std::size_t> alike;
  std::size_t left_out = 0;
  Json& enabled = report_["enabled"] = Json::array();
  for (std::size_t i = 0; i < choices.size(); ++i) {
    const auto& [step, line, remark] = choices[i];
    if (!has_all(choices[i], filter)) continue;
    enabled.push_back({{"number", i + 1}, {"step", line}, {"remark", remark}});
    if (filter.empty() && !step.names_message() &&
        ++alike[{step.kind, step.process, step.peer}] > kMostAlikeListed) {
      ++left_out;
    } else {
      rows.push_back({fmt::format("{:>4}", i + 1), line, remark});
    }
  }
  rows.size() > 1 ? cli::say_table(rows) : say("No such step is enabled.");
  if (left_out > 0) {
    say(paint(Color::kDim, fmt::format("And {} more like these: `steps WORD` lists all with that "
                                       "word.",
                                       cli::with_commas(left_out))));
  }
}

void Explorer::take_number(const std::string& word) {
  refuse_if_ended();
  const std::size_t number = count_in({word});
  const std::vector<Choice> choices = look_after(so_far()).choices;
  if (number < 1 || number > choices.size()) {
    throw std::invalid_argument(
        fmt::format("there is no step {} among the {} that `steps` lists", number, choices.size()));
  }
  take(choices[number - 1].line);
}

void Explorer::take(std::string_view line) {
  refuse_if_ended();
  const trace::Trace typed = parse_typed_step(run_, line);
  const sim::Step step = typed.steps.at(0);
  // The run keeps its later steps for as long as the user follows them.
  const bool follows = at_ < run_.steps.size() && run_.steps[at_] == step;
  trace::Trace run = follows ? run_ : so_far();
  if (!follows) run.steps.push_back(step);
  run.held.resize(at_);
  run.held.insert(run.held.end(), typed.held.begin(), typed.held.end());
  move(std::move(run), at_ + 1, at_);
}

void Explorer::undo(const Words& words) {
  const std::size_t count = count_in(words);
  if (count > at_) {
    throw std::invalid_argument(fmt::format("the run has {} to undo", count_of(at_, "step")));
  }
  move(run_, at_ - count, at_ - count);
}

void Explorer::next(const Words& words) {
  const std::size_t count = count_in(words);
  if (const std::size_t ahead = run_.steps.size() - at_; count > ahead) {
    throw std::invalid_argument(fmt::format("the run has {} ahead", count_of(ahead, "step")));
  }
  move(run_, at_ + count, at_);
}

void Explorer::go_to(const Words& words) {
  if (words.empty()) throw std::invalid_argument("`goto` needs the number of a step");
  const std::size_t step = count_in(words);
  if (step > run_.steps.size()) {
    throw std::invalid_argument(fmt::format("the run has {}", count_of(run_.steps.size(), "step")));
  }
  move(run_, step, std::max<std::size_t>(step, 1) - 1);
}

void Explorer::show_story(const Words& words) {
  refuse_words(words, 0);
  if (at_ == 0) say("No step has been taken.");
  move(run_, at_, 0);
}

void Explorer::show_states(const Words& words) {
  const std::size_t processes = run_.setting.processes;
  ProcessSet shown = words.empty() ? ProcessSet::all(processes) : ProcessSet();
  for (const std::string& word : words) {
    const auto number = base::parse_number<std::size_t>(word.substr(1));
    if (word[0] != 'p' || !number || *number < 1 || *number > processes) {
      throw std::invalid_argument(
          fmt::format("unknown process {}: there are p1 to p{}", base::quote(word), processes));
    }
    shown.insert(ProcessId(*number - 1));
  }
  const std::vector<NodeState> nodes = look_after(so_far()).nodes;
  for (const ProcessId p : shown) {
    const auto& [status, fields, outputs] = nodes[p];
    report_["states"][to_text(p)] = {{"status", status}, {"state", fields}, {"outputs", outputs}};
    say(fmt::format("  {}, {}{}{}", to_text(p), status, fields.empty() ? "" : ": ", fields));
    if (!outputs.empty()) say("      has output " + base::join(outputs, "; "));
  }
}

void Explorer::show_properties(const Words& words) {
  refuse_words(words, 0);
  std::vector<std::vector<std::string>> rows = {{"property", "in this run", ""}};
  Json& verdicts = report_["properties"] = Json::object();
  for (const model::Property& property : run_.setting.spec->properties) {
    const std::string verdict = verdict_so_far(property, outcome_);
    verdicts[property.name] = verdict;
    rows.push_back({property.name, verdict == "violated" ? paint(Color::kRed, "VIOLATED") : verdict,
                    property.statement});
  }
  cli::say_table(rows);
  cli::say_violations(outcome_);
  if (!has_died(outcome_) && outcome_.ending == sim::Ending::kOpen &&
      run_.setting.spec->mask(model::Property::Kind::kEventually) != 0) {
    say(paint(Color::kDim, cli::ending_text(outcome_.ending)));
  }
}

void Explorer::fuzz(const Words& words) {
  refuse_if_ended();
  const model::Spec& spec = *run_.setting.spec;
  const trace::Trace beginning = so_far();
  if (run_.setting.rules != model::Rules()) {
    throw std::invalid_argument(
        fmt::format("to fuzz from this trace, begin it with `format {}`", model::Rules().format));
  }
  if (std::ranges::count(beginning.steps, sim::Step::repeat()) > 0) {
    throw std::invalid_argument("after `repeat` a run only goes round its cycle");
  }
  std::uint64_t runs = kRunsFromHere;
  Words named;
  for (const std::string& word : words) {
    const auto number = base::parse_number<std::uint64_t>(word);
    number ? void(runs = *number) : named.push_back(word);
  }
  if (runs == 0) throw std::invalid_argument("`fuzz` needs 1 run at least");
  model::PropertyMask watched = named.empty() ? ~model::PropertyMask{0} : spec.mask(named);
  std::vector<std::string> sought;
  for (std::size_t i = 0; i < spec.properties.size(); ++i) {
    const model::Property& property = spec.properties[i];
    if (outcome_.find(property.name) != nullptr ||
        property.kind == model::Property::Kind::kSometimes) {
      watched &= ~model::property_bit(i);
    }
    if ((watched & model::property_bit(i)) != 0) sought.push_back(property.name);
  }
  if (sought.empty() && (!named.empty() || violates())) {
    throw std::invalid_argument("no such property is left to violate in this run");
  }

  const cli::CatchInterrupts for_now;
  const Continuation found = fuzz_from(beginning, watched, runs, seed_++, [](std::uint64_t done) {
    cli::show_progress(count_of(done, "run"));
    return !cli::interrupted();
  });
  report_["runs"] = found.runs;
  report_["found"] = found.steps.has_value();
  if (!found.steps) {
    say(fmt::format("{} in {} from step {}, which is no proof: {}",
                    paint(Color::kGreen, "Not found"), count_of(found.runs, "run"), at_,
                    base::join(sought)));
    return;
  }
  const std::size_t from = at_;
  const std::size_t before = outcome_.violations.size();
  const std::size_t length = found.steps->size();
  move({run_.setting, *found.steps, run_.sanitized}, length,
       std::max(from, length - std::min(length, kMostStepsRetold)));
  if (before == 0 && !violates()) {
    throw std::runtime_error("these steps failed in the search, but not when they ran again");
  }
  say(fmt::format("Found in run {}. `goto {}` goes back to where it began.",
                  cli::with_commas(found.runs), from));
}

void Explorer::save(std::string_view name) {
  if (name.size() > 1 && (name[0] == '"' || name[0] == '\'') && name.back() == name[0]) {
    name = name.substr(1, name.size() - 2);
  }
  std::filesystem::path file = name;
  if (const char* home = std::getenv("HOME"); home != nullptr && name.starts_with("~/")) {
    file = std::filesystem::path(home) / name.substr(2);
  }
  if (std::error_code absent; std::filesystem::equivalent(file, opened_, absent)) {
    throw std::invalid_argument(
        fmt::format("that would replace {}, which is being explored", opened_.string()));
  }
  const trace::Trace trace = so_far();
  const auto written =
      isolate::run_isolated<std::string>([&] { return trace::write_trace(trace); });
  // A sanitizer's finding does not show in that child.
  const bool is_fatal = !written.value || outcome_.find(model::kSanitizer) != nullptr;
  const std::string text =
      is_fatal ? trace::write_trace(
                     trace, written.death ? written.death->violation : outcome_.violations.front())
               : *written.value;
  if (file.empty()) {
    file = cli::save_trace("out", trace.setting, "explored", text);
  } else {
    cli::write_trace_file(file, text);
  }
  report_["trace"] = file.string();
  say(fmt::format("Saved {}: {}", count_of(at_, "step"), cli::replay_command(file)));
}

void Explorer::show_help(const Words& /*words*/) {
  cli::say_table({
      {"command", "does"},
      {"steps [WORD]...", "Lists the enabled steps, or those with these words."},
      {"NUMBER", "Takes that step of the list."},
      {"deliver p1.2 to p3",
       "Takes a step that is written as in a trace; `start p1 0` has an input."},
      {"undo [N]", "Goes back a step, or N."},
      {"next [N]", "Takes the next step of the trace, or one that was undone."},
      {"goto N", "Goes to just after step N."},
      {"story", "Tells the run so far."},
      {"state [PROCESS]...", "Shows the nodes."},
      {"properties", "Shows how each property stands."},
      {"fuzz [RUNS] [PROPERTY]...", "Looks for a violation from here, and goes to the first."},
      {"save [FILE]", "Writes the run so far as a trace."},
      {"quit", "Ends, as the end of the input does."},
  });
}

}  // namespace phi::explore
