// The speed of `kv` in real processes: the same node and host over shared memory and over Unix
// sockets, with and without syncs.
//
//   tools/bazel run //tools/bench/runtime:store [-- REPEATS]
//
// The clients live in the leader's process, and each makes one put after another. Each line is the
// run with the median rate. The contestants take turns. The files are under TMPDIR.
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <deque>
#include <memory>
#include <thread>
#include <vector>

#include "fuzz/isolate/process.h"
#include "fuzz/util/scratch.h"
#include "phi/core/text.h"
#include "phi/host/event_loop.h"
#include "phi/model/spec.h"
#include "phi/shm/transport.h"
#include "tools/bench/runtime/socket_link.h"

namespace phi::bench {
namespace {

using host::Clock;
using std::chrono::milliseconds;

constexpr std::size_t kMembers = 3;
constexpr std::size_t kPut = 1;
constexpr milliseconds kWarmUp{100};
constexpr milliseconds kMeasured{1000};

class SocketTransport final : public Transport {
 public:
  SocketTransport(const Mesh& mesh, ProcessId self) : link_(mesh, self), self_(self) {}

  ProcessId self() const override { return self_; }
  std::size_t processes() const override { return kMembers; }
  void send(ProcessSet to, std::string_view bytes) override { link_.post(0, to, bytes); }
  bool flush() override { return link_.flush(); }
  std::optional<Packet> receive() override {
    const auto envelope = link_.receive({0, 1});
    return envelope ? std::optional(Packet{envelope->from, envelope->bytes}) : std::nullopt;
  }
  void wait(Clock::time_point deadline) override { link_.wait(deadline); }

 private:
  SocketLink link_;
  ProcessId self_;
};

struct Contest {
  bool syncs;
  std::size_t clients;
};

struct Speed {
  double rate = 0;
  double p50_us = 0;
  double p99_us = 0;
};

struct Board {
  Speed speed;
  std::atomic<bool> done;
};

// Every member calls itself until it is answered, so the leader's clients are those that count.
void serve(Transport& transport, const std::string& folder, Contest contest, Board& board) {
  const Setting setting = model::parse_setting("kv --option snapshot-every=1000");
  const auto node = setting.spec->make_node(setting, transport.self());
  host::EventLoop loop(*node, transport, {.folder = folder, .syncs = contest.syncs});
  loop.start(core::Event::start());
  std::vector<Clock::time_point> called(contest.clients);
  int calls = 0;
  const auto call = [&](int client) {
    called[static_cast<std::size_t>(client)] = Clock::now();
    loop.handle({.kind = core::Event::Kind::kCall, .number = kPut, .call = {client, ++calls}});
  };
  std::vector<EffectList::Answer> answers;
  const auto poll = [&](Clock::time_point deadline) {
    loop.poll(deadline);
    answers.clear();
    if (!loop.is_flushed()) return;
    answers = node->effects().answers;
    node->truncate({});
  };

  Clock::time_point next_try = Clock::now();
  do {
    if (Clock::now() >= next_try) {
      call(0);
      next_try += milliseconds(50);
    }
    poll(next_try);
  } while (std::ranges::all_of(answers, &EffectList::Answer::refuses));

  const Clock::time_point start = Clock::now() + kWarmUp;
  std::vector<std::chrono::duration<double, std::micro>> latencies;
  for (std::size_t client = 0; client < contest.clients; ++client) call(static_cast<int>(client));
  for (Clock::time_point now; now < start + kMeasured;) {
    poll(start + kMeasured);
    now = Clock::now();
    for (const EffectList::Answer& answer : answers) {
      if (answer.refuses) throw std::runtime_error("the leader was replaced");
      const Clock::time_point since = called[static_cast<std::size_t>(answer.call.client)];
      if (now >= start) latencies.emplace_back(now - since);
      call(answer.call.client);
    }
  }
  if (latencies.empty()) throw std::runtime_error("no call was answered");
  std::ranges::sort(latencies);
  board.speed = {
      static_cast<double>(latencies.size()) / std::chrono::duration<double>(kMeasured).count(),
      latencies[latencies.size() / 2].count(), latencies[latencies.size() * 99 / 100].count()};
  board.done = true;
  for (;;) poll(Clock::time_point::max());
}

Speed measure(Contest contest, bool over_sockets) {
  const util::Scratch scratch;
  const Mesh mesh(kMembers);
  const auto segment = shm::detail::File::create(
      shm::detail::segment_path(shm::kDefaultDirectory, "bench"), shm::Transport::identity({}));
  const auto memory = isolate::shared_memory(sizeof(Board));
  Board& board = *reinterpret_cast<Board*>(memory.get());
  std::deque<isolate::Process> members;
  for (const ProcessId p : ProcessSet::all(kMembers)) {
    members.emplace_back([&] {
      std::unique_ptr<Transport> transport;
      if (over_sockets) {
        transport = std::make_unique<SocketTransport>(mesh, p);
      } else {
        transport = std::make_unique<shm::Transport>(shm::detail::Segment::attach(segment, p),
                                                     shm::Options());
      }
      serve(*transport, scratch.path() / to_text(p), contest, board);
    });
  }
  while (!board.done) {
    std::this_thread::sleep_for(milliseconds(20));
    for (isolate::Process& member : members) {
      if (member.status()) throw std::runtime_error("a member has failed");
    }
  }
  return board.speed;
}

void compare(Contest contest, std::size_t repeats) {
  std::array<std::vector<Speed>, 2> runs;
  for (std::size_t i = 0; i < 2 * repeats; ++i) runs[i % 2].push_back(measure(contest, i % 2 == 1));
  for (std::vector<Speed>& each : runs) {
    std::ranges::sort(each, {}, &Speed::rate);
    const Speed& median = each[repeats / 2];
    fmt::print("{:<5} {:>7} {:<13} {:>9.0f} {:>8.1f} {:>8.1f}   {:.0f} to {:.0f}\n",
               contest.syncs ? "on" : "off", contest.clients,
               &each == runs.data() ? "shared memory" : "Unix sockets", median.rate, median.p50_us,
               median.p99_us, each.front().rate, each.back().rate);
  }
  fmt::print("{:<13} shared memory is {:.1f} times as fast\n", "",
             runs[0][repeats / 2].rate / runs[1][repeats / 2].rate);
  std::fflush(stdout);
}

}  // namespace
}  // namespace phi::bench

int main(int argc, char** argv) try {
  const int repeats = argc > 1 ? std::atoi(argv[1]) : 5;
  if (repeats < 1) throw std::invalid_argument("usage: store [REPEATS]");
  fmt::print("syncs clients {:<13} {:>9} {:>8} {:>8}   rates\n", "", "a second", "p50 µs",
             "p99 µs");
  std::fflush(stdout);
  for (const bool syncs : {false, true}) {
    for (const std::size_t clients : {1U, 8U}) {
      phi::bench::compare({syncs, clients}, static_cast<std::size_t>(repeats));
    }
  }
} catch (const std::exception& error) {
  fmt::print(stderr, "store: {}\n", error.what());
  return 1;
}
