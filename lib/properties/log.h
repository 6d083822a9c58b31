// What must be true of a replicated log with leaders. Its nodes tell what they do by their outputs:
// `using Output = phi::properties::LogEvent<Entry>;`. An Entry needs == and PHI_FIELDS.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "phi/core/fields.h"
#include "phi/core/text.h"
#include "phi/model/protocol.h"

namespace phi::properties {

// The node became leader, with this log. Entries count from 1, and a snapshot stands for the first
// `compacted` of them.
template <class Entry>
struct Elected {
  std::int64_t term;
  std::vector<Entry> log;
  std::int64_t compacted = 0;

  bool holds(std::int64_t index, const Entry& entry) const {
    const auto place = static_cast<std::size_t>(index - compacted - 1);
    return index <= compacted || (place < log.size() && log[place] == entry);
  }
  std::string describe() const {
    const std::string snapshot = "a snapshot up to " + std::to_string(compacted) + " and ";
    return "leads term " + std::to_string(term) + " with " + (compacted > 0 ? snapshot : "") +
           to_text(log);
  }
  PHI_FIELDS(term, log, compacted)
};

// The node learnt in `term` that the entry is committed. After a restart it may do so again.
template <class Entry>
struct Applied {
  std::int64_t term;
  std::int64_t index;
  Entry entry;

  std::string describe() const {
    return "applies " + to_text(entry) + " at " + std::to_string(index);
  }
  PHI_FIELDS(term, index, entry)
};

// The node removed the entry at `index` from its log, and all after it. Compaction is no removal.
struct Removed {
  std::int64_t index;

  std::string describe() const { return "cuts its log from " + std::to_string(index); }
  PHI_FIELDS(index)
};

template <class Entry>
using LogEvent = std::variant<Elected<Entry>, Applied<Entry>, Removed>;

// A node may add events of its own to the variant, after those three.
template <class N>
using ElectedOf = std::variant_alternative_t<0, typename N::Output>;
template <class N>
using AppliedOf = std::variant_alternative_t<1, typename N::Output>;

// The outputs of one kind in the run, each with the process that made it.
template <class Event, class N>
std::vector<std::pair<ProcessId, const Event*>> events(const World<N>& world) {
  std::size_t outputs = 0;
  for (const ProcessId p : world.all()) outputs += world.outputs(p).size();
  std::vector<std::pair<ProcessId, const Event*>> found;
  found.reserve(outputs);
  for (const ProcessId p : world.all()) {
    for (const auto& output : world.outputs(p)) {
      if (const Event* event = std::get_if<Event>(&output)) found.emplace_back(p, event);
    }
  }
  return found;
}

template <class N>
bool one_leader_a_term(const World<N>& world) {
  const auto elections = events<ElectedOf<N>>(world);
  for (const auto& [p, first] : elections) {
    for (const auto& [q, second] : elections) {
      if (p != q && first->term == second->term)
        return world.fail(p, " and ", q, " both lead term ", first->term);
    }
  }
  return true;
}

template <class N>
bool applied_entries_are_kept(const World<N>& world) {
  for (const ProcessId p : world.all()) {
    std::int64_t highest = 0;
    for (const auto& event : world.outputs(p)) {
      if (const auto* applied = std::get_if<AppliedOf<N>>(&event)) {
        highest = std::max(highest, applied->index);
      } else if (const auto* removed = std::get_if<Removed>(&event)) {
        if (removed->index > highest) continue;
        return world.fail(p, " removes entry ", removed->index, ", which it has applied");
      }
    }
  }
  return true;
}

template <class N>
bool later_leaders_are_complete(const World<N>& world) {
  const auto all_applied = events<AppliedOf<N>>(world);
  if (all_applied.empty()) return true;
  for (const auto& [leader, elected] : events<ElectedOf<N>>(world)) {
    for (const auto& [p, applied] : all_applied) {
      if (elected->term <= applied->term || elected->holds(applied->index, applied->entry))
        continue;
      return world.fail(p, " ", *applied, " in term ", applied->term, ", but ", leader, " ",
                        *elected);
    }
  }
  return true;
}

template <class N>
bool same_entries_applied(const World<N>& world) {
  using First = std::pair<ProcessId, const AppliedOf<N>*>;
  // An array serves the low indexes of a short run faster.
  constexpr std::int64_t kLow = 32;
  First low[kLow] = {};
  std::map<std::int64_t, First> others;
  for (const auto& [p, applied] : events<AppliedOf<N>>(world)) {
    const std::int64_t index = applied->index;
    First& first = index >= 0 && index < kLow ? low[index] : others[index];
    if (first.second == nullptr) first = {p, applied};
    if (!(first.second->entry == applied->entry))
      return world.fail(first.first, " ", *first.second, ", but ", p, " ", *applied);
  }
  return true;
}

// A leader that restarts may lead its term again, but not without what it has applied in it.
template <class N>
bool returning_leaders_are_complete(const World<N>& world) {
  for (const ProcessId p : world.all()) {
    const auto& outputs = world.outputs(p);
    for (auto later = outputs.begin(); later != outputs.end(); ++later) {
      const auto* elected = std::get_if<ElectedOf<N>>(&*later);
      for (auto earlier = outputs.begin(); elected != nullptr && earlier != later; ++earlier) {
        const auto* applied = std::get_if<AppliedOf<N>>(&*earlier);
        if (applied == nullptr || applied->term != elected->term ||
            elected->holds(applied->index, applied->entry)) {
          continue;
        }
        return world.fail(p, " ", *applied, " in term ", applied->term, ", and then ", *elected);
      }
    }
  }
  return true;
}

template <class N>
void add_log_safety(Protocol<N>& protocol) {
  protocol.many_outputs()
      .fleeting_outputs(
          [](const typename N::Output& event) { return std::holds_alternative<Removed>(event); })
      .by_outputs("one-leader-a-term", "no two nodes lead the same term", one_leader_a_term<N>)
      .by_outputs("committed-entries-stay",
                  "an applied entry stays in the node's log, and is in that of every later leader",
                  [](const World<N>& world) {
                    return later_leaders_are_complete(world) && applied_entries_are_kept(world) &&
                           returning_leaders_are_complete(world);
                  })
      .by_outputs("same-entries-applied", "no two nodes apply different entries at one index",
                  same_entries_applied<N>);
}

}  // namespace phi::properties
