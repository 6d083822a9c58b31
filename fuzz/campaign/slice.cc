#include "fuzz/campaign/slice.h"

#include <fmt/format.h>

#include <algorithm>
#include <ctime>
#include <exception>
#include <map>
#include <system_error>
#include <utility>

#include "fuzz/campaign/corpus.h"
#include "fuzz/campaign/layout.h"
#include "fuzz/campaign/store.h"
#include "fuzz/isolate/child.h"
#include "fuzz/search/engine.h"
#include "fuzz/search/search.h"
#include "fuzz/triage/inputs.h"
#include "fuzz/util/scratch.h"
#include "phi/base/random.h"

namespace phi::campaign {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kSeedPrefix = "seed-";
// An engine begins by running its seeds, which is to take a small part of the slice.
constexpr double kSeedsASecond = 1000;
constexpr double kInstrumentedSeedsASecond = 100;
// Writing and merging new inputs is to take a small part too. A large protocol finds thousands a
// second for ever, and the search goes on from them whether or not they are written.
constexpr double kSavesASecond = 100;
constexpr double kFewestSaves = 500;
// A slice of libFuzzer, which writes all that it finds, ends early at this many.
constexpr std::size_t kMaxNewInputs = 10'000;
// How long a slice waits for a run that is in progress when its time is up.
constexpr double kMaxOvertime = 30;

class SliceRunner {
 public:
  SliceRunner(const TimeSlice& slice, const std::function<bool(std::uint64_t)>& go_on,
              const std::function<void(const SavedFinding&)>& found)
      : slice_(slice),
        go_on_(go_on),
        found_(found),
        flags_(slice.target.flags()),
        corpus_(target_folder(slice.folder, flags_) / "corpus"),
        keeper_(slice.folder, slice.outbox, slice.target) {}

  void go() {
    copy_seeds();
    // What an engine found before it failed is still worth keeping.
    std::exception_ptr failure;
    try {
      search();
    } catch (const std::exception&) {
      failure = std::current_exception();
    }
    merge();
    if (failure) std::rethrow_exception(failure);
  }

 private:
  // Seeds are shuffled, or the same few would always be the first to fail.
  void copy_seeds() {
    std::vector<fs::path> files = triage::list_files({corpus_});
    const double rate =
        fuzz::find_engine(slice_.engine).instrumented ? kInstrumentedSeedsASecond : kSeedsASecond;
    const std::size_t most = std::min(static_cast<std::size_t>(rate * slice_.seconds),
                                      slice_.runs.value_or(2 * files.size()) / 2);
    base::Random random(slice_.seed);
    for (; seeds_ < std::min(most, files.size()); ++seeds_) {
      std::swap(files[seeds_], files[seeds_ + random.below(files.size() - seeds_)]);
      std::error_code pruned_meanwhile;
      fs::copy_file(files[seeds_], scratch_.path() / fmt::format("{}{}", kSeedPrefix, seeds_),
                    pruned_meanwhile);
    }
  }

  void search() {
    fuzz::SearchOptions options;
    options.engine = slice_.engine;
    options.seconds = slice_.seconds + kMaxOvertime;
    options.runs = slice_.runs;
    options.seed = slice_.seed;
    options.reasons_per_property = kMaxFindingsAProperty;
    options.findings_per_reason = static_cast<std::uint32_t>(std::clamp(slice_.seconds, 1.0, 8.0));
    options.corpus = scratch_.path();
    options.max_saved =
        static_cast<std::uint64_t>(std::max(kSavesASecond * slice_.seconds, kFewestSaves));
    options.effort = trace::Effort::kQuick;
    std::optional<std::uint64_t> runs_in_time;
    options.watch = [&](const fuzz::SearchResult& so_far) {
      note(so_far);
      // Only a run that begins after the time is up shows that the one before it has returned.
      if (so_far.seconds >= slice_.seconds && !runs_in_time) runs_in_time = runs_;
      if (!go_on_(runs_) || scratch_is_full(so_far.seconds)) return false;
      return !runs_in_time || runs_ == *runs_in_time;
    };
    note(fuzz::search(slice_.target.setting, options));
    go_on_(runs_);
  }

  bool scratch_is_full(double seconds) {
    if (seconds < counted_at_ + 0.5) return false;
    counted_at_ = seconds;
    const auto files = std::distance(fs::directory_iterator(scratch_.path()), {});
    return static_cast<std::size_t>(files) > seeds_ + kMaxNewInputs;
  }

  void note(const fuzz::SearchResult& result) {
    runs_ = result.runs;
    while (findings_ < result.findings.size()) {
      const trace::Counterexample& finding = result.findings[findings_++];
      keep(finding.trace, finding.violation);
    }
  }

  void keep(const trace::Trace& trace, const sim::Violation& violation) {
    if (const auto finding = keeper_.keep(trace, violation)) found_(*finding);
  }

  // Most of the work is done before the lock is taken, so that many slices can share a target.
  void merge() {
    const Setting& setting = slice_.target.setting;
    std::map<fs::path, CorpusInput> measured;
    for (CorpusInput& entry : measure(setting, triage::list_files({corpus_}))) {
      if (entry.death) keep({setting, entry.death->steps}, entry.death->violation);
      measured.emplace(entry.file, entry);
    }
    std::vector<fs::path> offered = triage::list_files({scratch_.path()});
    std::erase_if(offered, [](const fs::path& file) {
      return file.filename().string().starts_with(kSeedPrefix);
    });
    std::vector<CorpusInput> entries = measure(setting, offered);

    const LockedTarget target(slice_.folder, flags_);
    std::vector<fs::path> newcomers;
    const auto hold = [&](CorpusInput& entry) {
      entries.emplace_back(std::move(entry)).held = true;
    };
    for (const fs::path& file : triage::list_files({corpus_})) {
      const auto known = measured.find(file);
      known == measured.end() ? newcomers.push_back(file) : hold(known->second);
    }
    for (CorpusInput& entry : measure(setting, newcomers)) hold(entry);
    const std::size_t seen = count_states(entries);
    entries = prune_into(corpus_, std::move(entries), slice_.corpus_limit);
    const std::size_t kept = count_states(entries);
    TargetState state = target.read();
    add_slice(state, {std::time(nullptr), runs_, isolate::now() - began_, kept, entries.size(),
                      seen > kept});
    target.write(state);
  }

  const TimeSlice& slice_;
  const std::function<bool(std::uint64_t)>& go_on_;
  const std::function<void(const SavedFinding&)>& found_;
  std::string flags_;
  fs::path corpus_;
  FindingKeeper keeper_;
  util::Scratch scratch_;
  double began_ = isolate::now();
  double counted_at_ = 0;
  std::size_t seeds_ = 0;
  std::uint64_t runs_ = 0;
  std::size_t findings_ = 0;
};

}  // namespace

void run_slice(const TimeSlice& slice, const std::function<bool(std::uint64_t)>& go_on,
               const std::function<void(const SavedFinding&)>& found) {
  SliceRunner(slice, go_on, found).go();
}

}  // namespace phi::campaign
