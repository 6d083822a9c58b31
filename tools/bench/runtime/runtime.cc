// The speed of the shared-memory runtime, beside Unix sockets and one compare-and-swap.
//
//   tools/bazel run //tools/bench/runtime [-- REPEATS]
//
// Each line is the run with the median rate. The contestants take turns, so that a change in the
// machine's load falls on all alike. Every run checks that its processes agreed.
#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cstring>
#include <deque>
#include <functional>
#include <span>
#include <thread>
#include <vector>

#include "fuzz/isolate/process.h"
#include "phi/phi.h"
#include "tools/bench/runtime/socket_link.h"

namespace phi::bench {
namespace {

using Coin = PhiCoin<std::uint64_t>;

constexpr std::size_t kInstances = 50'000;
constexpr std::size_t kCommandsEach = 1 << 20;
// A process submits a burst whenever less than kBacklogBytes of its commands are undelivered.
constexpr std::size_t kBurst = 64;
constexpr std::size_t kBacklogBytes = 16 << 10;

std::int64_t now_ns() { return std::chrono::steady_clock::now().time_since_epoch().count(); }

double children_cpu_us() {
  rusage usage{};
  getrusage(RUSAGE_CHILDREN, &usage);
  return static_cast<double>((usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) * 1'000'000 +
                             usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

struct Span {
  std::int64_t start;
  std::int64_t end;
};

// What one process measured: instances, or the first command of each burst.
struct Sheet {
  std::array<Span, kInstances> spans;
  // Of all that it decided, in order.
  std::uint64_t digest;
  std::atomic<std::int64_t> ready_at;
  std::atomic<std::int64_t> done_at;
};
static_assert(kCommandsEach / kBurst <= kInstances);

struct Figures {
  double rate = 0;
  double p50_us = 0;
  double p99_us = 0;
  // Of all the processes together, for each decision or command.
  double cpu_us = 0;
};

// One run of n processes.
class Race {
 public:
  explicit Race(std::size_t processes)
      : memory_(isolate::shared_memory(processes * sizeof(Sheet))),
        sheets_(reinterpret_cast<Sheet*>(memory_.get()), processes),
        name_(fmt::format("bench-{}", getpid())) {}
  ~Race() { shm::remove_stale_segment(name_); }

  shm::Options options(ProcessId p) const {
    return {.name = name_, .processes = sheets_.size(), .slot = p, .grace = std::chrono::hours(1)};
  }

  // `work` calls start(), and in the end stamps `done_at`. It need not return.
  void run(const std::function<void(ProcessId, Sheet&)>& work) {
    std::deque<isolate::Process> children;
    for (const ProcessId p : ProcessSet::all(sheets_.size())) {
      children.emplace_back([&] { work(p, sheets_[p]); });
    }
    while (std::ranges::any_of(sheets_, [](const Sheet& sheet) { return sheet.done_at == 0; })) {
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
      for (isolate::Process& child : children) {
        if (child.status().value_or(0) != 0) throw std::runtime_error("a process has failed");
      }
    }
    for (const Sheet& sheet : sheets_) {
      if (sheet.digest != sheets_[0].digest) throw std::runtime_error("the processes disagree");
    }
  }

  void start(Sheet& own) const {
    own.spans.fill({});
    own.ready_at = now_ns();
    for (const Sheet& sheet : sheets_) {
      while (sheet.ready_at == 0) std::this_thread::yield();
    }
  }

  // `propose` returns a number that stands for the decision.
  template <class Propose>
  void propose_all(Sheet& own, const Propose& propose) const {
    start(own);
    std::int64_t time = now_ns();
    for (std::uint64_t instance = 0; instance < kInstances; ++instance) {
      own.digest = own.digest * 31 + propose(instance);
      own.spans[instance] = {time, now_ns()};
      time = own.spans[instance].end;
    }
    own.done_at = time;
  }

  // From the first proposal in an instance to its first decision. A process that lags finds the
  // decision waiting, and its own time would flatter the result.
  Figures of_instances() const {
    std::vector<std::int64_t> latencies;
    for (std::size_t i = 0; i < kInstances; ++i) {
      Span first = sheets_[0].spans[i];
      for (const Sheet& sheet : sheets_) {
        first = {std::min(first.start, sheet.spans[i].start),
                 std::min(first.end, sheet.spans[i].end)};
      }
      latencies.push_back(first.end - first.start);
    }
    return figures(kInstances, latencies);
  }

  // From the submission of a command to its delivery in the same process.
  Figures of_commands() const {
    std::vector<std::int64_t> latencies;
    for (const Sheet& sheet : sheets_) {
      for (const Span& span : std::span(sheet.spans).first(kCommandsEach / kBurst)) {
        latencies.push_back(span.end - span.start);
      }
    }
    return figures(kCommandsEach * sheets_.size(), latencies);
  }

 private:
  // The clock runs until the last process has done.
  Figures figures(std::size_t count, std::vector<std::int64_t>& latencies) const {
    Span whole{};
    for (const Sheet& sheet : sheets_) {
      whole = {std::max(whole.start, sheet.ready_at.load()),
               std::max(whole.end, sheet.done_at.load())};
    }
    std::ranges::sort(latencies);
    const auto percentile = [&](std::size_t percent) {
      return static_cast<double>(latencies[latencies.size() * percent / 100]) / 1e3;
    };
    return {1e9 * static_cast<double>(count) / static_cast<double>(whole.end - whole.start),
            percentile(50), percentile(99),
            (children_cpu_us() - cpu_before_) / static_cast<double>(count)};
  }

  std::shared_ptr<std::byte> memory_;
  std::span<Sheet> sheets_;
  std::string name_;
  double cpu_before_ = children_cpu_us();
};

Figures over_shared_memory(std::size_t processes) {
  Race race(processes);
  race.run([&](ProcessId self, Sheet& sheet) {
    shm::Consensus<Coin> member(race.options(self));
    race.propose_all(sheet, [&](std::uint64_t i) { return member.propose(i).known().bits(); });
  });
  return race.of_instances();
}

Figures over_sockets(std::size_t processes) {
  Race race(processes);
  const Mesh mesh(processes);
  race.run([&](ProcessId self, Sheet& sheet) {
    const Group group(processes, (processes - 1) / 2);
    SocketLink link(mesh, self);
    shm::detail::Instances<Coin> instances(self, group, Coin(self, group));
    race.propose_all(sheet, [&](std::uint64_t i) {
      instances.start(link, i, i);
      for (;; link.wait()) {
        if (const auto* decision = instances.advance(link)) return decision->known().bits();
      }
    });
    // The others may still be writing to this one.
    for (;; link.wait()) link.skip_to(kInstances);
  });
  return race.of_instances();
}

Figures by_compare_and_swap(std::size_t processes) {
  struct alignas(64) Cell {
    std::atomic<std::uint64_t> winner;
  };
  Race race(processes);
  const auto memory = isolate::shared_memory(kInstances * sizeof(Cell));
  const std::span cells(reinterpret_cast<Cell*>(memory.get()), kInstances);
  race.run([&](ProcessId self, Sheet& sheet) {
    // Page faults are no part of the race.
    for (Cell& cell : cells) cell.winner += 0;
    race.propose_all(sheet, [&](std::uint64_t i) {
      std::uint64_t winner = 0;
      return cells[i].winner.compare_exchange_strong(winner, self + 1) ? self + 1 : winner;
    });
  });
  return race.of_instances();
}

Figures through_the_broadcast(std::size_t processes) {
  Race race(processes);
  race.run([&](ProcessId self, Sheet& sheet) {
    shm::Runner<Broadcast<>> member(race.options(self));
    race.start(sheet);
    std::array<std::uint64_t, 2> command{0, self};
    std::uint64_t& submitted = command[0];
    std::uint64_t digest = 0;
    for (std::size_t delivered = 0; delivered < kCommandsEach * processes;) {
      while (submitted < kCommandsEach && member.node().backlog() < kBacklogBytes) {
        sheet.spans[submitted / kBurst].start = now_ns();
        for (std::size_t i = 0; i < kBurst; ++i, ++submitted) {
          member.submit(std::string_view(reinterpret_cast<const char*>(&command), sizeof command));
        }
      }
      for (const Parcel& parcel : member.poll(std::chrono::seconds(1))) {
        const std::int64_t time = now_ns();
        delivered += parcel.size();
        for (const std::string_view bytes : parcel) {
          std::array<std::uint64_t, 2> read{};
          std::memcpy(&read, bytes.data(), sizeof read);
          digest = digest * 31 + read[0] * kMaxProcesses + read[1];
          if (read[1] == self && read[0] % kBurst == 0) sheet.spans[read[0] / kBurst].end = time;
        }
      }
    }
    sheet.digest = digest;
    sheet.done_at = now_ns();
  });
  return race.of_commands();
}

void compare(std::size_t processes, std::size_t repeats) {
  struct Contestant {
    const char* name;
    Figures (*measure)(std::size_t);
    std::vector<Figures> runs = {};
  };
  std::array<Contestant, 4> contestants{{{"phi-coin, shared memory", over_shared_memory},
                                         {"phi-coin, Unix sockets", over_sockets},
                                         {"one compare-and-swap", by_compare_and_swap},
                                         {"broadcast, 16-byte commands", through_the_broadcast}}};
  for (std::size_t i = 0; i < repeats; ++i) {
    for (Contestant& each : contestants) each.runs.push_back(each.measure(processes));
  }
  for (Contestant& each : contestants) {
    std::ranges::sort(each.runs, {}, &Figures::rate);
    const Figures& median = each.runs[repeats / 2];
    fmt::print("{} {:<28} {:>11.0f} {:>9.2f} {:>9.2f} {:>9.2f}   {:.0f} to {:.0f}\n", processes,
               each.name, median.rate, median.p50_us, median.p99_us, median.cpu_us,
               each.runs.front().rate, each.runs.back().rate);
  }
  fmt::print("{} shared memory is {:.1f} times as fast as sockets\n", processes,
             contestants[0].runs[repeats / 2].rate / contestants[1].runs[repeats / 2].rate);
  std::fflush(stdout);
}

}  // namespace
}  // namespace phi::bench

int main(int argc, char** argv) try {
  const int repeats = argc > 1 ? std::atoi(argv[1]) : 5;
  if (repeats < 1) throw std::invalid_argument("usage: runtime [REPEATS]");
  fmt::print("n {:<28} {:>11} {:>9} {:>9} {:>9}   rates\n", "", "a second", "p50 µs", "p99 µs",
             "CPU µs");
  for (const std::size_t processes : {3U, 5U}) {
    phi::bench::compare(processes, static_cast<std::size_t>(repeats));
  }
  fmt::print("Where the hardware offers compare-and-swap, that alone solves consensus.\n");
} catch (const std::exception& error) {
  fmt::print(stderr, "runtime: {}\n", error.what());
  return 1;
}
