#include "fuzz/swarm/stragglers.h"

#include <algorithm>
#include <array>
#include <utility>

namespace phi::swarm {
namespace {

// Of each sender, only so many are looked at, which keeps a long run linear.
constexpr std::uint32_t kMemory = 64;
// The same goes for the steps of a run whose messages are stranded.
constexpr std::size_t kMostStranded = 12;

}  // namespace

StragglerConfig StragglerConfig::draw(base::Random& random) {
  const auto rate = [&](std::array<unsigned, 2> values) {
    return random.one_in(2) ? values[random.below(values.size())] : 0;
  };
  const auto a_quarter = [&] { return random.next() & random.next(); };
  return {.hold_any = rate({8, 32}),
          .hold_kind = rate({96, 208}),
          .strand = rate({4, 16}),
          .strand_kind = rate({128, 256}),
          .cut_short = random.one_in(2) ? rate({32, 128}) : 0,
          .arrive_before_like = rate({8, 48}),
          .arrive_after_send = rate({8, 48}),
          .arrive_at_lull = rate({64, 160}),
          .held_kinds = a_quarter(),
          .stranded_kinds = a_quarter()};
}

void Stragglers::begin_run(const StragglerConfig& config, base::Random& random) {
  config_ = config;
  stranded_.clear();
  // Without reordering, one message that is held would hold up its whole link.
  holds_any_ = (config.hold_any > 0 || config.hold_kind > 0) && simulator_.may_reorder();
  if (holds_any_) salt_ = random.next();
}

void Stragglers::begin_episode() {
  if (config_.arrive_before_like == 0 && config_.arrive_after_send == 0 &&
      config_.arrive_at_lull == 0)
    return;
  old_.resize(simulator_.processes());
  for (const ProcessId p : simulator_.all()) old_[p] = simulator_.network().posted(p);
}

bool Stragglers::is_among(std::uint64_t kinds, ProcessId from, std::uint32_t number) const {
  return (kinds >> simulator_.process(from).message(number).kind() % 64 & 1) != 0;
}

ProcessSet Stragglers::held(ProcessId from, std::uint32_t number, ProcessSet among) const {
  for (const Stretch& stretch : stranded_) {
    if (stretch.from == from && stretch.first <= number && number <= stretch.last) return among;
  }
  const bool of_held_kind = config_.hold_kind > 0 && is_among(config_.held_kinds, from, number);
  const unsigned chance = of_held_kind ? config_.hold_kind : config_.hold_any;
  ProcessSet found;
  for (const ProcessId to : chance == 0 ? ProcessSet() : among) {
    const std::uint64_t envelope = std::uint64_t{number} << 16 | std::size_t{from} << 8 | to;
    if ((base::mix(salt_, envelope) & 255) < chance) found.insert(to);
  }
  return found;
}

unsigned Stragglers::chance_to_cut_short(ProcessId from, std::uint32_t number) const {
  return config_.cut_short > 0 && is_among(config_.stranded_kinds, from, number) ? config_.cut_short
                                                                                 : 0;
}

unsigned Stragglers::chance_to_strand(ProcessId from, std::uint32_t first) const {
  if (stranded_.size() >= kMostStranded) return 0;
  const bool of_stranded_kind =
      config_.strand_kind > 0 && is_among(config_.stranded_kinds, from, first);
  return of_stranded_kind ? config_.strand_kind : config_.strand;
}

void Stragglers::strand(ProcessId from, std::uint32_t first) {
  stranded_.push_back({from, first, simulator_.network().posted(from)});
  holds_any_ = true;
}

std::span<const sim::Step> Stragglers::draw(ProcessId to, std::optional<std::size_t> kind,
                                            bool may_repeat, base::Random& random) {
  const sim::Network& network = simulator_.network();
  may_repeat = may_repeat &&
               simulator_.spent().duplicates < simulator_.setting().budgets.duplicates &&
               random.one_in(2);
  drawn_.clear();
  for (const ProcessId from : simulator_.all()) {
    for (std::uint32_t number = old_[from]; number > 0 && number + kMemory > old_[from]; --number) {
      if (network.is_pending(from, number, to) ||
          (may_repeat && network.has_arrived(from, number, to))) {
        drawn_.push_back(sim::Step::deliver(from, number, to));
      }
    }
  }
  if (drawn_.empty()) return {};
  const auto kind_of = [&](const sim::Step& step) { return simulator_.message(step).kind(); };
  const std::size_t wanted = kind ? *kind : kind_of(drawn_[random.below(drawn_.size())]);
  std::erase_if(drawn_, [&](const sim::Step& step) { return kind_of(step) != wanted; });
  // One, or enough for a quorum.
  const std::size_t count =
      std::min(drawn_.size(), random.one_in(3) ? 1 : 1 + random.below(2 * simulator_.processes()));
  for (std::size_t i = 0; i < count; ++i)
    std::swap(drawn_[i], drawn_[i + random.below(drawn_.size() - i)]);
  return std::span(drawn_).first(count);
}

}  // namespace phi::swarm
