#include "fuzz/search/search.h"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <map>
#include <set>
#include <stdexcept>
#include <utility>

#include "fuzz/isolate/pool.h"
#include "fuzz/isolate/replay.h"
#include "fuzz/isolate/stop.h"
#include "fuzz/search/engine.h"
#include "phi/base/random.h"
#include "phi/base/words.h"
#include "phi/sim/assumptions.h"
#include "phi/sim/warnings.h"
#include "phi/trace/reason.h"

namespace phi::fuzz {
namespace {

using model::PropertyMask;

constexpr std::size_t kMaxJobs = 1024;
// How long after its time a search may still shrink what it has found.
constexpr double kOvertimeSeconds = 1;

class Supervisor {
 public:
  Supervisor(const Setting& setting, const SearchOptions& options)
      : setting_(setting),
        options_(options),
        engine_(find_engine(options.engine)),
        limits_{options.reasons_per_property, options.findings_per_reason},
        sometimes_(setting.spec->mask(model::Property::Kind::kSometimes)),
        open_(options.properties.empty() ? ~PropertyMask{0}
                                         : setting.spec->mask(options.properties)) {
    if (options.jobs < 1 || options.jobs > kMaxJobs) {
      throw std::invalid_argument(fmt::format("a search has 1 to {} jobs", kMaxJobs));
    }
    if (!options.corpus.empty()) {
      if (!engine_.uses_corpus) {
        throw std::invalid_argument(fmt::format("engine {} uses no corpus", engine_.name));
      }
      std::filesystem::create_directories(options.corpus);
    }
    // A missing worker is reported here, and not as the death of a child.
    if (engine_.require != nullptr) engine_.require();
    slots_.resize(options.jobs);
    const std::uint64_t runs = options.runs.value_or(std::numeric_limits<std::uint64_t>::max());
    for (std::size_t i = 0; i < slots_.size(); ++i) {
      slots_[i].budget = runs / slots_.size() + (i < runs % slots_.size() ? 1 : 0);
    }
  }

  SearchResult run() && {
    for (;;) {
      const bool is_late = is_over();
      if (is_late && has_hung()) break;
      if (is_late) pool_.kill_all_after_their_steps();
      pool_.poll();
      for (Slot& slot : slots_) {
        if (slot.child != nullptr || slot.runs >= slot.budget) continue;
        if (!is_late && !has_enough()) launch(slot);
      }
      if (pool_.empty() || has_enough()) break;
      tally();
      examine_news();
      if (options_.watch && !options_.watch(result_)) break;
      pool_.wait();
    }
    has_enough() || has_hung() ? pool_.kill_all() : pool_.cut_all_short();
    tally();
    examine_news();
    // With `first`, there is to be one finding.
    if (!options_.first) add_what_findings_violate();
    list_what_was_not_found();
    result_.assumptions = sim::assumptions(setting_);
    for (std::size_t i = 0; i < setting_.spec->properties.size(); ++i) {
      if ((open_ & sometimes_ & model::property_bit(i)) == 0) continue;
      result_.never_reached.push_back(setting_.spec->properties[i].name);
    }
    add_warnings();
    return std::move(result_);
  }

 private:
  // One job, carried on by a new child whenever the protocol kills the last.
  struct Slot {
    const isolate::Child* child = nullptr;
    std::uint64_t budget = 0;
    // What its earlier children have done.
    std::uint64_t runs = 0;
    std::uint64_t steps = 0;
  };

  bool has_enough() const {
    if (options_.first && !taken_.empty()) return true;
    return !options_.properties.empty() && open_ == 0;
  }
  bool has_hung() const { return taken_.contains(std::string(model::kHang)); }
  bool is_over() const { return options_.seconds && isolate::now() - began_ >= *options_.seconds; }

  void launch(Slot& slot) {
    const Job job{model::to_flags(setting_),
                  launches_++ == 0 ? options_.seed : base::mix(options_.seed, launches_),
                  slot.budget - slot.runs,
                  open_ | model::property_bit(model::kExceptionIndex),
                  limits_,
                  options_.corpus.string(),
                  options_.max_saved};
    slot.child = &pool_.start(
        [&] {
          Session session(setting_, job);
          engine_.run(session);
        },
        isolate::receive<News>([this, &slot](News news) { accept(std::move(news), slot); }),
        [this, &slot](const isolate::Child&) { retire(slot); });
  }

  void accept(News news, const Slot& slot) {
    // A child runs ahead of its parent: what it finds after the end must not count.
    if (has_enough()) return;
    open_ &= ~news.reached;
    called_ |= news.called;
    for (const Failure& failure : news.violated) violated_.insert(failure.property);
    std::erase_if(news.violated, [&](const Failure& failure) {
      if (options_.first && !taken_.empty()) return true;
      Quota& quota = taken_[failure.property];
      const bool is_taken = quota.take(failure.reason, limits_);
      const std::optional<std::size_t> index = setting_.spec->find_property(failure.property);
      if (index && quota.is_spent(limits_)) open_ &= ~model::property_bit(*index);
      return !is_taken;
    });
    news.run += slot.runs;
    if (has_enough() && slots_.size() == 1) last_run_ = news.run;
    if (!news.violated.empty()) unexamined_.push_back(std::move(news));
  }

  void retire(Slot& slot) {
    const isolate::Counters done = slot.child->counters();
    if (const std::optional<isolate::Death>& death = slot.child->death()) {
      death->throw_if_trouble();
      if (!death->blames_protocol()) {
        throw std::runtime_error(fmt::format("engine {} failed outside a run: {}\n{}", engine_.name,
                                             death->violation.detail, death->log));
      }
      const Failure failure{death->violation.property, trace::reason_of(death->violation)};
      accept({{failure},
              0,
              death->steps,
              done.runs,
              isolate::now(),
              sim::handlers_called(death->steps)},
             slot);
      // A constructor that dies has begun no run, but must use up the budget.
      if (done.runs == 0) ++slot.runs;
    } else {
      slot.budget = 0;
    }
    slot.runs += done.runs;
    slot.steps += done.steps;
    result_.states = std::max<std::uint64_t>(result_.states, done.states);
    slot.child = nullptr;
  }

  void tally() {
    result_.runs = result_.steps = 0;
    for (const Slot& slot : slots_) {
      result_.runs += slot.runs;
      result_.steps += slot.steps;
      if (slot.child == nullptr) continue;
      const isolate::Counters done = slot.child->counters();
      result_.runs += done.runs;
      result_.steps += done.steps;
      result_.states = std::max<std::uint64_t>(result_.states, done.states);
    }
    result_.runs = last_run_.value_or(result_.runs);
    result_.seconds = isolate::now() - began_;
  }

  isolate::StopWhen stop_when_late() const {
    return isolate::StopWhen([this] {
      return options_.seconds && isolate::now() - began_ >= *options_.seconds + kOvertimeSeconds;
    });
  }

  void examine_news() {
    const isolate::StopWhen late = stop_when_late();
    for (const News& news : std::exchange(unexamined_, {})) {
      for (const Failure& failure : news.violated) {
        trace::Counterexample found = examine({setting_, news.steps}, failure.property);
        found.first_run = news.run;
        found.seconds = news.time - began_;
        if (shown_[found.violation.property].take(trace::reason_of(found.violation), limits_)) {
          result_.findings.push_back(std::move(found));
        }
      }
    }
  }

  bool is_judged(const std::string& property) const {
    return options_.properties.empty() || std::ranges::count(options_.properties, property) > 0;
  }

  // Shrinking can lead to a run that violates more than the search has seen.
  void add_what_findings_violate() {
    const isolate::StopWhen late = stop_when_late();
    std::vector<trace::Counterexample>& findings = result_.findings;
    for (std::size_t i = 0; i < findings.size(); ++i) {
      for (const std::string& property : isolate::violated_by(findings[i])) {
        if (!is_judged(property) || result_.find(property) != nullptr) continue;
        auto found = isolate::shrink_guarded(findings[i].trace, property, options_.effort);
        if (!found) continue;
        found->first_run = findings[i].first_run;
        found->seconds = findings[i].seconds;
        findings.push_back(*std::move(found));
      }
    }
  }

  void list_what_was_not_found() {
    for (const trace::Counterexample& finding : result_.findings) {
      for (const std::string& property : isolate::violated_by(finding)) violated_.insert(property);
    }
    for (const model::Property& property : setting_.spec->properties) {
      if (property.kind == model::Property::Kind::kSometimes || !is_judged(property.name)) continue;
      if (!violated_.contains(property.name)) result_.not_found.push_back(property.name);
    }
  }

  void add_warnings() {
    // A search that ends because it has what it came for says little about the rest.
    if (has_enough()) return;
    result_.warnings = sim::warnings(setting_, called_, result_.never_reached);
    for (const auto& [property, quota] : taken_) {
      if (limits_.reasons == 1 || !quota.is_spent(limits_)) continue;
      result_.warnings.push_back(fmt::format(
          "{} has failed for {} reasons, which is the limit: further ones are not shown", property,
          limits_.reasons));
    }
  }

  trace::Counterexample examine(trace::Trace trace, const std::string& property) const {
    if (auto shrunk = property == model::kHang
                          ? isolate::shrink_hang(trace)
                          : isolate::shrink_guarded(trace, property, options_.effort)) {
      return *std::move(shrunk);
    }
    if (engine_.instrumented) {
      trace.sanitized = true;
      if (auto shrunk = isolate::shrink_guarded(trace, property)) return *std::move(shrunk);
      trace.sanitized = false;
    }
    const sim::Violation unsteady{
        std::string(model::kNondeterministic),
        fmt::format("these steps showed {} in the search, but not when they ran again", property),
        {},
        trace.steps.size()};
    return {unsteady, trace, trace::write_trace(trace, unsteady)};
  }

  const Setting& setting_;
  const SearchOptions& options_;
  Engine engine_;
  QuotaLimits limits_;
  PropertyMask sometimes_;
  // The properties that still need a finding, or to be reached.
  PropertyMask open_;
  double began_ = isolate::now();
  std::vector<Slot> slots_;
  std::uint64_t launches_ = 0;
  std::optional<std::uint64_t> last_run_;
  // By property: the findings as the jobs reported them, and as they showed when they ran again.
  std::map<std::string, Quota> taken_;
  std::map<std::string, Quota> shown_;
  // What the runs violated, even if there was no room for a finding.
  std::set<std::string> violated_;
  sim::HandlerMask called_ = 0;
  std::vector<News> unexamined_;
  SearchResult result_;
  isolate::Pool pool_;
};

}  // namespace

const trace::Counterexample* SearchResult::find(std::string_view property) const {
  const auto found = std::ranges::find_if(
      findings, [&](const auto& finding) { return finding.violation.property == property; });
  return found == findings.end() ? nullptr : &*found;
}

SearchResult search(const Setting& setting, const SearchOptions& options) {
  return Supervisor(setting, options).run();
}

std::optional<trace::Counterexample> search_for(std::string_view property, const Setting& setting,
                                                SearchOptions options) {
  options.watch = [&, watch = options.watch](const SearchResult& so_far) {
    return so_far.find(property) == nullptr && (!watch || watch(so_far));
  };
  const SearchResult result = search(setting, options);
  const trace::Counterexample* found = result.find(property);
  return found == nullptr ? std::nullopt : std::optional(*found);
}

}  // namespace phi::fuzz
