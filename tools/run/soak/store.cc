// The soak of the store: clients call `kv` in real processes, which are killed and restarted.
//
//   store_soak [CALLS [KILLS [FLAG...]]]
//
// The flags are those of a setting, and `--no-sync`.
//
// It makes two histories, each with half of the calls and of the kills. In the first, any number of
// members may be down at once. In the second p1 is spared, so that its heap can be watched. It
// fails on a violation, on calls without answers, or on a growing heap. To see it fail, add the
// flags `--option bug=kv-retry-applied-twice`, or `--option snapshot-every=1000000`.
#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "fuzz/util/files.h"
#include "phi/base/words.h"
#include "phi/trace/explain.h"
#include "tools/run/run.h"

namespace phi::run {
namespace {

// What the few entries and messages that are under way can take.
constexpr std::int64_t kHeapSlack = 64 << 10;

std::uint64_t number_of(const char* text) {
  const auto number = base::parse_number<std::uint64_t>(text);
  if (!number) throw std::invalid_argument("usage: store_soak [CALLS [KILLS [FLAG...]]]");
  return *number;
}

void soak(const std::string& flags, std::uint64_t calls, Options options) {
  const Setting setting = model::parse_setting(
      fmt::format("kv --option snapshot-every=16 --option calls={} {}", calls, flags));
  options.instances = 1;
  const Summary summary = run(setting, options);
  fmt::print("{} of {} calls answered, {} steps, {} kills and {} restarts in {:.1f} s\n",
             summary.answered, calls, summary.steps, summary.killed, summary.restarted,
             summary.seconds);
  for (const FailedInstance& finding : summary.findings) {
    const std::filesystem::path file = std::filesystem::absolute(finding.property + ".trace");
    util::write_file(file, trace::write_trace(finding.trace));
    fmt::print("VIOLATED {}: {}\n", finding.property, file.string());
  }
  if (!summary.findings.empty()) throw std::runtime_error("a property is violated");
  if (summary.killed < options.kills || 2 * summary.answered < calls) {
    throw std::runtime_error("the store did too little to be judged");
  }
}

// By the least of each part, since a leader's log grows for as long as too many others are down.
void check_flat(std::span<const std::int64_t> heaps) {
  const std::size_t tenth = heaps.size() / 10;
  if (tenth == 0) throw std::runtime_error("the soak is too short to watch a heap");
  const std::int64_t early = std::ranges::min(heaps.first(tenth));
  const std::int64_t late = std::ranges::min(heaps.last(tenth));
  fmt::print("p1's heap: {} bytes in the first tenth, {} in the last, {} at most\n", early, late,
             std::ranges::max(heaps));
  if (late - early > kHeapSlack) throw std::runtime_error("the heap grows");
}

void soak_twice(int argc, char** argv) {
  const std::uint64_t calls = argc > 1 ? number_of(argv[1]) : 200'000;
  const std::uint64_t kills = argc > 2 ? number_of(argv[2]) : 2000;
  std::string flags;
  Options options{.kills = kills / 2};
  for (int i = 3; i < argc; ++i) {
    if (std::string_view(argv[i]) == "--no-sync") {
      options.syncs = false;
    } else {
      flags += fmt::format(" {}", argv[i]);
    }
  }
  soak(flags, calls / 2, options);

  const ProcessId spared(0);
  std::vector<std::int64_t> heaps;
  options.never_killed = {spared};
  options.on_progress = [&](const Summary& summary) {
    const auto heap = summary.heaps.find(spared);
    if (heap != summary.heaps.end() && heap->second != 0) heaps.push_back(heap->second);
  };
  // A change of members might leave p1 with nothing to do.
  soak(flags + " --option requests=0", calls / 2, options);
  check_flat(heaps);
}

}  // namespace
}  // namespace phi::run

int main(int argc, char** argv) try {
  phi::run::soak_twice(argc, argv);
} catch (const std::exception& error) {
  fmt::print(stderr, "store_soak: {}\n", error.what());
  return 1;
}
