// Finding power: the median time and runs to the first failure, for each mutant and engine.
// Once most seeds have given up, the median is known to lie past the limit and the rest are not
// tried.

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdio>
#include <exception>
#include <string>
#include <vector>

#include "fuzz/mutants/table.h"
#include "fuzz/search/engine.h"
#include "fuzz/search/search.h"
#include "phi/core/text.h"

namespace phi {
namespace {

struct Experiment {
  std::size_t seeds = 20;
  double seconds = 5;
  std::uint64_t baseline_runs = 1'000'000;
  std::string level;
  std::string mutant;
  std::vector<std::string> engines;
};

void declare(CLI::App& app, Experiment& experiment) {
  std::vector<std::string> mutants;
  for (const mutants::Mutant& mutant : mutants::kMutants) mutants.emplace_back(mutant.name);
  for (const fuzz::Engine& engine : fuzz::registered_engines()) {
    experiment.engines.emplace_back(engine.name);
  }
  app.add_option("--seeds", experiment.seeds, "Searches for each cell")->check(CLI::PositiveNumber);
  app.add_option("--seconds", experiment.seconds, "Give a search up after this long");
  app.add_option("--baseline-runs", experiment.baseline_runs,
                 "Give `random` up on a hard mutant after this many runs instead");
  app.add_option("--level", experiment.level, "Only these mutants")
      ->check(CLI::IsMember({"easy", "hard"}));
  app.add_option("--mutant", experiment.mutant, "Only this one")->check(CLI::IsMember(mutants));
  app.add_option("--engine", experiment.engines, "Only these engines")
      ->check(CLI::IsMember(experiment.engines));
}

template <class Number>
Number nth_lowest(std::vector<Number> values, std::size_t lower) {
  std::ranges::sort(values);
  return values[lower];
}

std::string duration(double seconds) {
  return seconds < 1 ? fmt::format("{:.1f} ms", seconds * 1000) : fmt::format("{:.1f} s", seconds);
}

std::string measure(const mutants::Mutant& mutant, const std::string& engine,
                    const Experiment& experiment) {
  const Setting setting = model::parse_setting(mutant.setting);
  fuzz::SearchOptions options{.engine = engine,
                              .properties = {std::string(mutant.property)},
                              .first = true,
                              .effort = trace::Effort::kQuick};
  if (engine == "random" && mutant.level == mutants::Level::kHard) {
    options.runs = experiment.baseline_runs;
  } else {
    options.seconds = experiment.seconds;
  }
  // Of an even number of seeds, the higher of the middle two.
  const std::size_t middle = experiment.seeds / 2;
  std::vector<double> seconds;
  std::vector<std::uint64_t> runs;
  std::vector<double> seconds_in_vain;
  std::vector<std::uint64_t> runs_in_vain;
  for (options.seed = 1; options.seed <= experiment.seeds; ++options.seed) {
    const fuzz::SearchResult result = fuzz::search(setting, options);
    if (!result.findings.empty()) {
      seconds.push_back(result.findings.front().seconds);
      runs.push_back(result.findings.front().first_run);
      continue;
    }
    seconds_in_vain.push_back(result.seconds);
    runs_in_vain.push_back(result.runs);
    if (runs_in_vain.size() < experiment.seeds - middle) continue;
    return fmt::format("> {} / > {} ({} of {} found)", duration(nth_lowest(seconds_in_vain, 0)),
                       nth_lowest(runs_in_vain, 0), runs.size(), options.seed);
  }
  return fmt::format("{} / {}", duration(nth_lowest(seconds, middle)), nth_lowest(runs, middle));
}

void print_table(const Experiment& experiment) {
  std::string rule = "|---|";
  fmt::print("| mutant |");
  for (const std::string& engine : experiment.engines) {
    fmt::print(" {} |", engine);
    rule += "---|";
  }
  fmt::print("\n{}\n", rule);
  for (const mutants::Mutant& mutant : mutants::kMutants) {
    if (!experiment.level.empty() && experiment.level != to_text(mutant.level)) continue;
    if (!experiment.mutant.empty() && experiment.mutant != mutant.name) continue;
    fmt::print("| `{}` |", mutant.name);
    for (const std::string& engine : experiment.engines) {
      fmt::print(" {} |", measure(mutant, engine, experiment));
    }
    fmt::print("\n");
    std::fflush(stdout);
  }
}

}  // namespace
}  // namespace phi

int main(int argc, char** argv) {
  try {
    CLI::App app("The median time and runs to the first failure, for each mutant and engine.");
    phi::Experiment experiment;
    phi::declare(app, experiment);
    CLI11_PARSE(app, argc, argv);
    phi::print_table(experiment);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 2;
  }
}
