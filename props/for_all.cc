#include "props/for_all.h"

#include "fuzz/engines/rapidcheck/generators.h"
#include "phi/trace/explain.h"
#include "phi/trace/replay.h"
#include "props/check_property.h"
#include "props/testing/outputs.h"

namespace phi::props {
namespace {

struct Search {
  ::testing::AssertionResult result = ::testing::AssertionSuccess();
  std::optional<fuzz::Schedule> counterexample;
};

Search search_runs(const Setting& setting, const rc::detail::Configuration& config,
                   const RunPredicate& holds) {
  const rc::Gen<fuzz::Schedule> generator = fuzz::schedules(setting);
  sim::Simulator simulator(setting);
  Search search;
  search.result = check_property(config, model::label(setting), [&] {
    const fuzz::Schedule schedule = *generator;
    simulator.reset();
    fuzz::run(simulator, schedule);
    simulator.conclude();
    if (holds(simulator, schedule)) return true;
    // RapidCheck goes on from each shrink that fails, so the last is the smallest.
    search.counterexample = schedule;
    return false;
  });
  return search;
}

}  // namespace

::testing::AssertionResult for_all_runs(const Setting& setting, int runs,
                                        const RunPredicate& holds) {
  Search search = search_runs(setting, fuzz::configuration(runs), holds);
  if (!search.counterexample) return search.result;
  const std::string text = trace::write_trace(trace_of(setting, *search.counterexample));
  return search.result << "\n"
                       << text << "\n"
                       << phi::testing::keep_trace(setting, "counterexample", text, "phi");
}

std::optional<fuzz::Schedule> falsify(const Setting& setting, int runs, const RunPredicate& holds) {
  rc::detail::Configuration config;
  config.testParams.seed = fuzz::configuration(runs).testParams.seed;
  config.testParams.maxSuccess = runs;
  return search_runs(setting, config, holds).counterexample;
}

RunPredicate keeps(const std::string& property) {
  return [property](const sim::Simulator& run, const fuzz::Schedule&) {
    return (run.monitor().violated() & run.setting().spec->mask({property})) == 0;
  };
}

trace::Trace trace_of(const Setting& setting, const fuzz::Schedule& schedule) {
  sim::Simulator simulator(setting);
  fuzz::run(simulator, schedule);
  return trace::trace_of(simulator);
}

}  // namespace phi::props
