#include "fuzz/campaign/corpus.h"

#include <fmt/format.h>

#include <algorithm>
#include <queue>
#include <set>
#include <system_error>
#include <tuple>
#include <unordered_map>
#include <utility>

#include "fuzz/isolate/run.h"
#include "fuzz/search/corpus_folder.h"
#include "fuzz/search/feedback.h"
#include "fuzz/util/files.h"
#include "fuzz/util/hash.h"

namespace phi::campaign {
namespace {

// A greedy set cover.
class Cover {
 public:
  explicit Cover(std::span<const CorpusInput> entries)
      : entries_(entries), states_(entries.size()), kept_(entries.size()) {
    std::unordered_map<std::uint64_t, std::uint32_t> numbers;
    for (std::size_t i = 0; i < entries.size(); ++i) {
      for (const std::uint64_t state : entries[i].states) {
        states_[i].push_back(numbers.try_emplace(state, numbers.size()).first->second);
      }
    }
    covers_.resize(numbers.size());
  }

  // Takes the entry that adds most, again and again. Of equals, the held and then the shortest.
  void extend(bool held_only, std::size_t limit) {
    using Rank = std::tuple<std::size_t, bool, std::size_t, std::size_t>;
    const auto rank = [&](std::size_t i) {
      return Rank{count(i, 0), entries_[i].held, ~entries_[i].bytes.size(), ~i};
    };
    std::priority_queue<Rank> queue;
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      if (entries_[i].held || !held_only) queue.push(rank(i));
    }
    // What an entry adds only falls, so a rank need be renewed only when it comes to the top.
    while (!queue.empty() && size() < limit) {
      const Rank old = queue.top();
      queue.pop();
      const std::size_t i = ~std::get<3>(old);
      const Rank now = rank(i);
      if (std::get<0>(now) == 0) continue;
      now == old ? set(i, true) : queue.push(now);
    }
    for (std::size_t i = entries_.size(); i-- > 0;) {
      if (kept_[i] && count(i, 1) == 0) set(i, false);
    }
  }

  std::size_t size() const { return size_; }
  const std::vector<bool>& kept() const { return kept_; }

 private:
  // The states of an entry that exactly that many kept entries cover.
  std::size_t count(std::size_t i, int times) const {
    return static_cast<std::size_t>(std::ranges::count_if(
        states_[i], [&](std::uint32_t state) { return covers_[state] == times; }));
  }

  void set(std::size_t i, bool kept) {
    kept_[i] = kept;
    kept ? ++size_ : --size_;
    for (const std::uint32_t state : states_[i]) covers_[state] += kept ? 1 : -1;
  }

  std::span<const CorpusInput> entries_;
  // The states of each entry, as indices of covers_.
  std::vector<std::vector<std::uint32_t>> states_;
  std::vector<bool> kept_;
  std::size_t size_ = 0;
  std::vector<int> covers_;
};

}  // namespace

std::string CorpusInput::name() const { return fmt::format("{:016x}", util::hash_bytes(bytes)); }

std::vector<CorpusInput> measure(const Setting& setting,
                                 const std::vector<std::filesystem::path>& files,
                                 std::size_t jobs) {
  const std::string flags = model::to_flags(setting);
  std::vector<CorpusInput> entries;
  for (const std::filesystem::path& file : files) {
    try {
      const auto schedule = fuzz::decode_schedule(util::read_file(file, fuzz::kMaxScheduleBytes));
      entries.push_back({file, fuzz::encode_schedule(schedule, flags), {}, {}});
    } catch (const std::system_error&) {
      continue;
    }
  }
  std::optional<sim::Simulator> simulator;
  isolate::for_each_isolated<std::vector<std::uint64_t>>(
      entries.size(), jobs,
      [&](std::size_t i) {
        if (!simulator) simulator.emplace(setting);
        return fuzz::coverage(*simulator, fuzz::decode_schedule(entries[i].bytes));
      },
      [&](std::size_t i, std::vector<std::uint64_t> states) {
        entries[i].states = std::move(states);
      },
      [&](std::size_t i, const isolate::Death& death) {
        // To go on would prune an input that is not at fault.
        if (!death.blames_protocol())
          throw std::runtime_error("a process that measured coverage failed outside a run");
        entries[i].death = death;
        entries[i].death->log = {};
      });
  return entries;
}

std::size_t count_states(std::span<const CorpusInput> entries) {
  std::vector<std::uint64_t> all;
  for (const CorpusInput& entry : entries)
    all.insert(all.end(), entry.states.begin(), entry.states.end());
  std::ranges::sort(all);
  return static_cast<std::size_t>(std::unique(all.begin(), all.end()) - all.begin());
}

std::vector<bool> choose(std::span<const CorpusInput> entries, std::size_t limit) {
  Cover bounded(entries);
  Cover whole = bounded;
  whole.extend(false, entries.size());
  if (whole.size() <= limit) return whole.kept();
  bounded.extend(true, entries.size());
  bounded.extend(false, limit);
  return bounded.kept();
}

std::vector<CorpusInput> prune_into(const std::filesystem::path& folder,
                                    std::vector<CorpusInput> entries, std::size_t limit) {
  const std::vector<bool> kept = choose(entries, limit);
  std::set<std::filesystem::path> needed;
  std::vector<std::filesystem::path> superfluous;
  std::vector<CorpusInput> chosen;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    CorpusInput& entry = entries[i];
    if (!kept[i]) {
      if (entry.held) superfluous.push_back(entry.file);
      continue;
    }
    if (!std::exchange(entry.held, true)) {
      entry.file = folder / entry.name();
      util::write_file(entry.file, entry.bytes);
    }
    needed.insert(entry.file);
    chosen.push_back(std::move(entry));
  }
  for (const std::filesystem::path& file : superfluous) {
    if (!needed.contains(file)) std::filesystem::remove(file);
  }
  return chosen;
}

std::vector<CorpusInput> merge_into(const std::filesystem::path& folder,
                                    std::vector<CorpusInput> entries) {
  std::set<std::uint64_t> covered;
  for (const CorpusInput& entry : entries) {
    if (entry.held) covered.insert(entry.states.begin(), entry.states.end());
  }
  std::erase_if(entries, [](const CorpusInput& entry) { return entry.held; });
  for (CorpusInput& entry : entries) {
    std::erase_if(entry.states, [&](std::uint64_t state) { return covered.contains(state); });
  }
  return prune_into(folder, std::move(entries));
}

}  // namespace phi::campaign
