#include "fuzz/triage/triage.h"

#include <algorithm>
#include <exception>
#include <map>
#include <tuple>
#include <utility>

#include "fuzz/isolate/run.h"
#include "fuzz/isolate/stop.h"
#include "fuzz/isolate/trouble.h"
#include "fuzz/triage/known.h"
#include "phi/model/spec.h"
#include "phi/trace/replay.h"

namespace phi::triage {
namespace {

// The violation under which a file is filed.
struct Filing {
  sim::Violation violation;
  Diagnosis diagnosis;

  PHI_FIELDS(violation, diagnosis)
};

class Sorter {
 public:
  Sorter(const std::vector<std::filesystem::path>& files, const TriageOptions& options)
      : files_(files), options_(options) {}

  TriageResult run() && {
    result_.examinations = examine(files_, options_, options_.jobs, [&] { tick(); });
    std::vector<std::size_t> failing;
    for (std::size_t i = 0; i < files_.size(); ++i) {
      if (result_.examinations[i].kind == Examination::Kind::kFailing) failing.push_back(i);
    }
    done_ += files_.size() - failing.size();
    isolate::for_each_isolated<Filing>(
        failing.size(), options_.jobs, [&](std::size_t i) { return choose_filing(failing[i]); },
        [&](std::size_t i, Filing filing) {
          result_.examinations[failing[i]].violation = std::move(filing.violation);
          join(failing[i], std::move(filing.diagnosis));
        },
        [&](std::size_t i, const isolate::Death&) { retry(failing[i]); }, isolate::should_stop);
    for (auto& [key, pile] : piles_) result_.groups.push_back(finish(std::move(pile)));
    std::ranges::sort(result_.groups, {}, [](const Group& group) {
      const model::Spec& spec = *group.reproducer.trace.setting.spec;
      return std::tuple(group.cause.protocol,
                        spec.find_property(group.cause.property).value_or(model::kExceptionIndex),
                        ~group.members.size(), group.members.front());
    });
    return std::move(result_);
  }

 private:
  struct Pile {
    Diagnosis shortest;
    std::size_t file = 0;
    std::vector<std::size_t> members;
  };

  trace::Trace trace(std::size_t file) const {
    return failing_trace(files_[file], result_.examinations[file], options_);
  }
  const sim::Violation& violation(std::size_t file) const {
    return result_.examinations[file].violation;
  }

  void tick() {
    if (options_.progress) options_.progress(++done_, 2 * files_.size());
  }

  Filing choose_filing(std::size_t file) const {
    const trace::Trace run = trace(file);
    Filing first{violation(file), diagnose_unguarded(run, violation(file))};
    const std::string& property = first.violation.property;
    const bool is_declared = run.setting.spec->find_property(property).has_value();
    if (!is_declared || !is_known(options_.known, first.diagnosis.cause)) return first;
    for (const sim::Violation& other : trace::replay(run).violations) {
      if (other.property == property) continue;
      Diagnosis diagnosis = diagnose_unguarded(run, other);
      if (!is_known(options_.known, diagnosis.cause)) return {other, std::move(diagnosis)};
    }
    return first;
  }

  void join(std::size_t file, Diagnosis diagnosis) {
    Pile& pile = piles_[{diagnosis.cause.fingerprint(), diagnosis.cause.site}];
    if (pile.members.empty() || std::pair(diagnosis.steps.size(), file) <
                                    std::pair(pile.shortest.steps.size(), pile.file)) {
      pile.shortest = std::move(diagnosis);
      pile.file = file;
    }
    pile.members.push_back(file);
    result_.examinations[file].steps.reset();
    tick();
  }

  // A shorter run has killed the protocol, or the file has gone meanwhile.
  void retry(std::size_t file) {
    try {
      join(file, diagnose(trace(file), violation(file)));
    } catch (const std::exception& error) {
      isolate::rethrow_trouble();
      result_.examinations[file] = {Examination::Kind::kUnreadable, error.what()};
    }
  }

  Group finish(Pile pile) const {
    trace::Trace shortest = trace(pile.file);
    shortest.steps = std::move(pile.shortest.steps);
    std::ranges::sort(pile.members);
    return {pile.shortest.cause, reproducer(shortest, violation(pile.file), pile.shortest.cause),
            std::move(pile.members), is_known(options_.known, pile.shortest.cause)};
  }

  const std::vector<std::filesystem::path>& files_;
  const TriageOptions& options_;
  TriageResult result_;
  // By fingerprint and call site.
  std::map<std::pair<std::string, std::string>, Pile> piles_;
  std::size_t done_ = 0;
};

}  // namespace

TriageResult sort_by_cause(const std::vector<std::filesystem::path>& files,
                           const TriageOptions& options) {
  return Sorter(files, options).run();
}

}  // namespace phi::triage
