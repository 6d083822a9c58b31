// The soak: group after group of five processes runs phi-coin through the runtime's public
// interface, while up to two at a time are killed and reborn, or stopped and continued.
//
//   soak [INSTANCES [INSTANCES_A_GROUP [SEED [phi-lattice]]]]
//
// It fails on a split, an invalid or missing decision, a hang or a growing heap. To see it fail,
// name phi-lattice, whose outputs may differ.
#include "phi/shm/consensus.h"

#include <fmt/format.h>
#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <csignal>
#include <optional>
#include <random>
#include <stdexcept>
#include <string>
#include <thread>

#include "fuzz/isolate/process.h"
#include "phi/phi/coin.h"
#include "phi/phi/lattice.h"
#include "phi/shm/segments.h"

namespace phi::run {
namespace {

using SteadyClock = std::chrono::steady_clock;
using Counter = std::atomic<std::uint64_t>;

constexpr std::size_t kProcesses = 5;
constexpr std::size_t kFaults = 2;
// A log holds about 70 instances, so a stop of up to 200 may or may not end in overtaking.
constexpr std::size_t kSmallLogBytes = 16 << 10;
constexpr std::uint64_t kLongestFault = 200;
constexpr std::chrono::milliseconds kGrace{5};
constexpr std::chrono::seconds kHang{45};
constexpr std::uint64_t kMaxHeapGrowth = 8 << 10;

void demand(bool condition, const char* failure, std::uint64_t number) {
  if (!condition) throw std::runtime_error(fmt::format(fmt::runtime(failure), number));
}

void raise_to(Counter& counter, std::uint64_t value) {
  for (std::uint64_t seen = counter; seen < value && !counter.compare_exchange_weak(seen, value);) {
  }
}

// Long enough to lie on the heap.
std::string soak_input(std::uint64_t instance, ProcessId p) {
  return fmt::format("the input of {} to instance {}", std::size_t{p}, instance);
}

// Shared by all the processes of the soak.
struct Totals {
  Counter kills;
  Counter stops;
  Counter overtaken;
  Counter heap_growth;
};

template <class N>
class SoakGroup {
 public:
  SoakGroup(std::uint64_t instances, std::uint64_t seed, Totals& totals)
      : instances_(instances),
        name_(fmt::format("soak-{}", std::random_device()())),
        random_(seed),
        totals_(totals),
        memory_(isolate::shared_memory((1 + kProcesses + instances) * sizeof(Counter))),
        counters_(reinterpret_cast<Counter*>(memory_.get())) {}
  ~SoakGroup() {
    for (Slot& slot : slots_) slot.child.reset();
    shm::remove_stale_segment(name_);
  }

  void run() {
    for (const ProcessId p : ProcessSet::all(kProcesses)) spawn(p);
    // It is never killed, so that a leak has time to show.
    elder_ = ProcessId(random_() % kProcesses);
    std::uint64_t seen = 0;
    for (auto moved = SteadyClock::now(); !all_done();) {
      std::this_thread::sleep_for(std::chrono::microseconds(300));
      if (seen != front()) moved = SteadyClock::now();
      seen = front();
      demand(SteadyClock::now() - moved < kHang, "the group hangs in instance {}", seen);
      for (const ProcessId p : ProcessSet::all(kProcesses)) tend(p);
      if (seen < instances_ && reached(elder_) > 0) add_fault();
    }
    for (std::uint64_t i = 0; i < instances_; ++i) {
      demand(decision(i) != 0, "nobody decided instance {}", i);
    }
  }

 private:
  struct Slot {
    std::optional<isolate::Process> child;
    // The instance at which a kill or a stop is to end.
    std::optional<std::uint64_t> out_until;
    // It counts against f until it has decided an instance past this.
    std::uint64_t down_until = 0;
  };

  // How many instances the group, or one process, has decided or skipped.
  Counter& front() const { return counters_[0]; }
  Counter& reached(ProcessId p) const { return counters_[1 + p]; }
  // The processes whose inputs were decided.
  Counter& decision(std::uint64_t instance) const { return counters_[1 + kProcesses + instance]; }

  bool all_done() const {
    for (const ProcessId p : ProcessSet::all(kProcesses)) {
      if (reached(p) < instances_ || slots_[p].out_until) return false;
    }
    return true;
  }

  void spawn(ProcessId p) {
    slots_[p].child.emplace([this, p, seed = random_()] { take_part(p, seed); });
  }

  void tend(ProcessId p) {
    Slot& slot = slots_[p];
    demand(!slot.child || !slot.child->status(), "p{} has failed", p + 1);
    if (!slot.out_until || front() < *slot.out_until) return;
    slot.out_until.reset();
    slot.down_until = front();
    slot.child ? slot.child->signal(SIGCONT) : spawn(p);
  }

  void add_fault() {
    ProcessSet down;
    for (const ProcessId p : ProcessSet::all(kProcesses)) {
      if (slots_[p].out_until || reached(p) <= slots_[p].down_until) down.insert(p);
    }
    const ProcessId p(random_() % kProcesses);
    if (down.size() >= kFaults || down.contains(p)) return;
    // Half end at once, so that a process comes back to the very instance in which it died.
    const std::uint64_t length = random_() % 2 == 0 ? 0 : random_() % kLongestFault;
    slots_[p].out_until = std::min(instances_, front() + length);
    if (p != elder_ && random_() % 2 == 0) {
      slots_[p].child.reset();
      ++totals_.kills;
    } else {
      slots_[p].child->signal(SIGSTOP);
      ++totals_.stops;
    }
  }

  void take_part(ProcessId self, std::uint64_t seed) const {
    shm::Consensus<N> member({.name = name_,
                              .processes = kProcesses,
                              .slot = self,
                              .log_bytes = kSmallLogBytes,
                              .grace = kGrace,
                              .seed = seed});
    std::size_t warm_heap = SIZE_MAX;
    for (std::uint64_t count = 0; member.instance() < instances_; ++count) {
      if (count == 100) warm_heap = mallinfo2().uordblks;
      const std::uint64_t instance = member.instance();
      try {
        check(instance, member.propose(soak_input(instance, self)));
        reached(self) = instance + 1;
        raise_to(front(), instance + 1);
      } catch (const shm::Error& error) {
        if (error.kind() != shm::Error::Kind::kFellBehind) throw;
        ++totals_.overtaken;
        member.rejoin();
      }
    }
    const std::size_t heap = mallinfo2().uordblks;
    raise_to(totals_.heap_growth, heap - std::min(heap, warm_heap));
    // Having skipped the last instance, it counts against f until another has decided that.
    while (front() < instances_) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    reached(self) = instances_;
    // If all left, one that is still to be reborn would found a new group.
    for (;;) pause();
  }

  void check(std::uint64_t instance, const View<std::string>& view) const {
    demand(view.height() >= kProcesses - kFaults, "too few inputs in instance {}", instance);
    for (const ProcessId p : view.known()) {
      demand(view[p] == soak_input(instance, p), "a wrong input in instance {}", instance);
    }
    std::uint64_t first = 0;
    decision(instance).compare_exchange_strong(first, view.known().bits());
    demand(first == 0 || first == view.known().bits(), "a split in instance {}", instance);
  }

  std::uint64_t instances_;
  std::string name_;
  std::mt19937_64 random_;
  Totals& totals_;
  std::shared_ptr<std::byte> memory_;
  Counter* counters_;
  ProcessId elder_;
  std::array<Slot, kProcesses> slots_;
};

template <class N>
void soak(std::uint64_t instances, std::uint64_t each, std::uint64_t seed) {
  demand(each > 0, "a group needs more than {} instances", each);
  const auto memory = isolate::shared_memory(sizeof(Totals));
  Totals& totals = *reinterpret_cast<Totals*>(memory.get());
  const auto start = SteadyClock::now();
  std::uint64_t groups = 0;
  for (std::uint64_t done = 0; done < instances; done += each) {
    SoakGroup<N>(std::min(each, instances - done), seed << 32 | groups++, totals).run();
    demand(totals.heap_growth <= kMaxHeapGrowth, "a heap grew by {} bytes", totals.heap_growth);
  }
  rusage children{};
  getrusage(RUSAGE_CHILDREN, &children);
  fmt::print(
      "{} instances in {} groups, {:.1f} s: no split, no hang.\n"
      "{} kills, {} stops, {} times overtaken.\n"
      "No heap grew by more than {} bytes; the largest process had {} KiB resident.\n",
      instances, groups, std::chrono::duration<double>(SteadyClock::now() - start).count(),
      totals.kills.load(), totals.stops.load(), totals.overtaken.load(), totals.heap_growth.load(),
      children.ru_maxrss);
}

}  // namespace
}  // namespace phi::run

int main(int argc, char** argv) try {
  const auto number = [&](int i, std::uint64_t default_value) {
    if (i >= argc) return default_value;
    const std::string word = argv[i];
    if (word.empty() || word.size() > 12 || word.find_first_not_of("0123456789") != word.npos) {
      throw std::invalid_argument(
          "usage: soak [INSTANCES [INSTANCES_A_GROUP [SEED [phi-lattice]]]]");
    }
    return std::uint64_t{std::stoull(word)};
  };
  const bool lattice = argc > 4 && argv[4] == std::string("phi-lattice");
  const auto soak = lattice ? phi::run::soak<phi::PhiLattice<std::string>>
                            : phi::run::soak<phi::PhiCoin<std::string>>;
  soak(number(1, 1'000'000), number(2, 20'000), number(3, 1));
} catch (const std::exception& error) {
  fmt::print(stderr, "soak: {}\n", error.what());
  return 1;
}
