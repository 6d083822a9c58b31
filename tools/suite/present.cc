#include "tools/suite/present.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <vector>

#include "phi/base/words.h"
#include "phi/model/spec.h"
#include "phi/trace/explain.h"
#include "tools/console/findings.h"
#include "tools/console/output.h"
#include "tools/suite/claims.h"
#include "tools/suite/layout.h"

namespace phi::suite {
namespace {

using cli::Color;
using cli::count_of;
using cli::paint;
using cli::say;
using Kind = PropertySummary::Kind;
using Results = std::vector<const Result*>;

constexpr std::size_t kNameColumns = 13;

const Setting& setting_of(const Result* result) { return result->record.setting; }

// Whether the setting is Φ in its default reading, at any size.
bool is_default_phi(const Result& result) {
  const Setting& setting = result.record.setting;
  return setting.spec->name == "phi" &&
         model::to_flags(setting) ==
             model::to_flags(model::resolve({"phi", setting.processes, setting.faults, {}}));
}

std::string size_text(const Result* result) {
  return fmt::format("n={} f={}", setting_of(result).processes, setting_of(result).faults);
}

void say_heading(const std::string& heading) {
  say();
  say(paint(Color::kBold, heading));
}

std::vector<std::string> properties_that(const Result& result, Kind kind) {
  std::vector<std::string> properties;
  for (const PropertySummary& verdict : result.verdicts) {
    if (verdict.kind == kind) properties.push_back(verdict.property);
  }
  return properties;
}

std::string verdict_text(const Result& result, Kind kind) {
  if (kind == Kind::kViolated) return paint(Color::kRed, "VIOLATED");
  if (kind == Kind::kNotFound) return "not found in " + count_of(result.runs, "run");
  return paint(Color::kGreen, result.bounds.empty() ? "holds in every run"
                                                    : "holds with " + base::join(result.bounds));
}

// Null if none of the results violates it.
const Result* shortest_violation(const Results& results, std::string_view property) {
  const Result* best = nullptr;
  for (const Result* result : results) {
    const PropertySummary& verdict = *result->find(property);
    if (verdict.kind != Kind::kViolated) continue;
    if (best == nullptr || verdict.counterexample.trace.steps.size() <
                               best->find(property)->counterexample.trace.steps.size()) {
      best = result;
    }
  }
  return best;
}

// Sizes with one verdict share a line.
void say_claim(const Claim& claim, const Results& sizes) {
  say_wrapped(padded(paint(Color::kBold, claim.name), kNameColumns),
              fmt::format("“{}.”", claim.words));
  const std::string indent = padded("", kNameColumns);
  for (const Kind kind : {Kind::kViolated, Kind::kHolds, Kind::kNotFound}) {
    std::vector<std::string> places;
    for (const Result* result : sizes) {
      const PropertySummary& verdict = *result->find(claim.property);
      if (verdict.kind != kind) continue;
      const std::string size = size_text(result);
      if (kind == Kind::kNotFound) {
        places.push_back(fmt::format("{} at {}", count_of(result->runs, "run"), size));
      } else {
        places.push_back(size);
      }
    }
    if (places.empty()) continue;
    const std::string lead = kind == Kind::kViolated ? paint(Color::kRed, "VIOLATED") + " at "
                             : kind == Kind::kHolds
                                 ? paint(Color::kGreen, "holds") + " in every run at "
                                 : paint(Color::kYellow, "not found") + " in ";
    say_wrapped(indent, lead + base::join(places));
    if (kind != Kind::kViolated) continue;
    const PropertySummary& verdict =
        *shortest_violation(sizes, claim.property)->find(claim.property);
    say_wrapped(indent + "  ",
                fmt::format("{}: {}", count_of(verdict.counterexample.trace.steps.size(), "step"),
                            verdict.counterexample.violation.detail));
    say(indent + "  " + paint(Color::kDim, cli::replay_command(verdict.file)));
  }
}

void say_disagreement(const Result& result) {
  const PropertySummary& verdict = *result.find("agreement");
  const trace::Trace trace = trace::parse_trace(verdict.counterexample.text, verdict.file.string());
  std::vector<trace::ToldStep> events;
  trace::explain(trace, [&](const trace::ToldStep& event) { events.push_back(event); });
  std::size_t columns = 0;
  for (const trace::ToldStep& event : events) {
    columns = std::max(columns, cli::columns_of(trace::cause_text(trace.setting, event)));
  }
  say_heading(fmt::format("The shortest disagreement found, at {}", size_text(&result)));
  say(paint(Color::kDim, "p2.1 is the first message of p2; {1,2} holds the inputs of p1 and p2."));
  for (const trace::ToldStep& event : events) {
    const std::string cause = trace::cause_text(trace.setting, event);
    const std::string effect = trace::effect_text(trace.setting, event);
    const bool decides = !event.effects.empty() && event.effects.back().number == 0;
    if (effect.empty()) {
      say(fmt::format("{:>4}  {}", event.index + 1, cause));
    } else {
      say_wrapped(fmt::format("{:>4}  {} → ", event.index + 1, padded(cause, columns)),
                  decides ? paint(Color::kBold, effect) : effect);
    }
  }
  say_wrapped("      ", paint(Color::kRed, verdict.counterexample.violation.detail) + ".");
}

// Φ at three processes, with nothing else changed but its reading.
const Result* find_reading(std::span<const Result> results, const std::string& quorum,
                           const std::string& decide) {
  const std::string flags =
      model::to_flags(model::resolve({"phi", 3, 1, {{"quorum", quorum}, {"decide", decide}}}));
  const auto found = std::ranges::find(
      results, flags, [](const Result& result) { return model::to_flags(result.record.setting); });
  return found == results.end() ? nullptr : &*found;
}

// The grid has room for violations only, so it needs every reading, searched exhaustively.
Results say_readings(std::span<const Result> results, const model::Spec& phi) {
  const auto values = [&](std::string_view option) {
    return std::ranges::find(phi.options, option, &model::Option::name)->values;
  };
  std::vector<std::vector<std::string>> rows = {{"decide \\ quorum"}};
  for (const std::string& quorum : values("quorum")) rows[0].push_back(quorum);
  Results shown;
  for (const std::string& decide : values("decide")) {
    rows.push_back({decide});
    for (const std::string& quorum : values("quorum")) {
      const Result* result = find_reading(results, quorum, decide);
      if (result == nullptr || !properties_that(*result, Kind::kNotFound).empty()) return {};
      std::vector<std::string> violated = properties_that(*result, Kind::kViolated);
      for (std::string& name : violated) {
        if (name.starts_with("lemma-")) name = "L" + name.substr(name.find('-') + 1);
      }
      rows.back().push_back(violated.empty() ? "nothing" : base::join(violated, " "));
      shown.push_back(result);
    }
  }
  say_heading("What each reading of the paper violates at n=3 f=1");
  say(paint(Color::kDim, "L2 is Lemma 2. A claim that a cell does not name holds in every run."));
  cli::say_table(rows);
  return shown;
}

void say_others(const Results& others) {
  say_heading("Other protocols and settings");
  std::size_t columns = 0;
  for (const Result* result : others) {
    columns = std::max(columns, cli::columns_of(model::label(setting_of(result))) + 2);
  }
  for (const Result* result : others) {
    std::string lead = padded(model::label(setting_of(result)), columns);
    for (const Kind kind : {Kind::kViolated, Kind::kHolds, Kind::kNotFound}) {
      const std::vector<std::string> properties = properties_that(*result, kind);
      if (properties.empty()) continue;
      say_wrapped(std::exchange(lead, padded("", columns)),
                  verdict_text(*result, kind) + ": " + base::join(properties));
    }
  }
}

void say_theorem(const Results& sizes) {
  std::vector<std::string> broken;
  for (const Claim& claim : std::span(kClaims).first(kTheoremClaims)) {
    if (shortest_violation(sizes, claim.property) != nullptr) broken.emplace_back(claim.property);
  }
  if (broken.empty()) return;
  say(paint(Color::kBold,
            "Theorem 1 does not hold for Φ: it violates " + base::join(broken, " and ") + "."));
}

void say_comparison(std::span<const Result> results, const std::filesystem::path& out,
                    double seconds) {
  std::uint64_t verdicts = 0;
  std::uint64_t runs = 0;
  std::uint64_t states = 0;
  std::uint64_t traces = 0;
  std::uint64_t surprised = 0;
  for (const Result& result : results) {
    verdicts += result.verdicts.size();
    runs += result.runs;
    states += result.states;
    traces += properties_that(result, Kind::kViolated).size();
    if (result.surprises().empty()) continue;
    ++surprised;
    say(paint(Color::kRed, "NOT AS RECORDED") + ": " + model::label(result.record.setting));
    for (const std::string& surprise : result.surprises()) say_wrapped("  ", surprise);
    for (const PropertySummary& verdict : result.verdicts) {
      if (verdict.kind != Kind::kViolated || result.record.expects(verdict.property)) continue;
      say("  " + cli::replay_command(verdict.file));
    }
  }
  const std::string settings = count_of(results.size(), "setting");
  if (surprised > 0) {
    say(paint(Color::kRed, fmt::format("Not as recorded: {} of {}.", surprised, settings)));
  }
  if (!is_complete(results)) {
    say(paint(Color::kYellow,
              fmt::format("Interrupted, with {} of {} searched in full.",
                          std::ranges::count(results, true, &Result::complete), settings)));
  } else if (surprised == 0) {
    say(paint(Color::kGreen,
              fmt::format("All {} verdicts, of {}, are as recorded.", verdicts, settings)));
  }
  say(fmt::format("{} and {} in {:.1f} s; {} in {}", count_of(runs, "run"),
                  count_of(states, "state"), seconds, count_of(traces, "trace"), out.string()));
}

}  // namespace

void say_results(std::span<const Result> results, const std::filesystem::path& out,
                 double seconds) {
  Results sizes;
  for (const Result& result : results) {
    if (is_default_phi(result)) sizes.push_back(&result);
  }
  std::set<const Result*> shown(sizes.begin(), sizes.end());
  if (!sizes.empty()) {
    say_heading(fmt::format("The claims for Φ in {}", kPaper));
    say(paint(Color::kDim, "n processes, of which f may crash. Theorem 1 is the first three."));
    for (const Claim& claim : kClaims) {
      say();
      say_claim(claim, sizes);
    }
    if (const Result* result = shortest_violation(sizes, "agreement")) say_disagreement(*result);
    for (const Result* result : say_readings(results, *setting_of(sizes[0]).spec)) {
      shown.insert(result);
    }
  }
  Results others;
  for (const Result& result : results) {
    if (!shown.contains(&result)) others.push_back(&result);
  }
  if (!others.empty()) say_others(others);
  say();
  say_theorem(sizes);
  say_comparison(results, out, seconds);
}

}  // namespace phi::suite
