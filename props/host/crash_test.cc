// Kills a real Host before each of its system calls in turn, and starts it again. Whatever its
// peers and its own program have seen by the end, the simulator must allow by default.
#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <filesystem>
#include <mutex>
#include <set>
#include <string>

#include "phi/check/check.h"
#include "phi/host/host.h"
#include "phi/protocol.h"

namespace phi::props {
namespace {

constexpr ProcessId kHosted(0);
constexpr std::size_t kProcesses = 3;
constexpr std::string_view kOrders = "ab";

// For p1 its outputs, and for the others what they have got from it.
using Sight = std::array<std::string, kProcesses>;

// p2 gives the orders. p1 outputs each, counts it, passes it on and logs it. The others listen.
class Clerk {
 public:
  using Message = char;
  using Output = char;
  using Context = phi::Context<Message, Output>;

  static void on_start(Context& context) {
    if (context.self() == kHosted) context.output('^');
    if (context.self() != 1) return;
    for (const char order : kOrders) context.send(kHosted, order);
  }
  void on_message(ProcessId /*from*/, char order, Context& context) {
    context.output(order);
    if (context.self() != kHosted) return;
    ++count_;
    if (order == kOrders.front()) context.broadcast(order);
    context.disk().append("log", std::string(1, order));
    if (order == kOrders.back()) context.disk().sync("log", 0);
  }
  static void on_sync(int /*token*/, bool /*ok*/, Context& context) {
    context.output('s');
    context.send(ProcessId(1), 's');
  }
  int durable() const { return count_; }
  void on_restart(int count, Context& context) {
    count_ = count;
    context.output(static_cast<char>('0' + count));
    for (const char byte : context.disk().read("log")) context.output(byte);
    context.output('.');
  }

  PHI_FIELDS(count_)

 private:
  int count_ = 0;
};

// Links keep their order, and lose and repeat nothing, so all that is left is the crash.
std::set<Sight> simulated_sights(Protocol<Clerk> protocol) {
  std::mutex mutex;
  std::set<Sight> sights;
  protocol.many_outputs().eventually("seen", "", [&](const World<Clerk>& world) {
    Sight sight;
    for (const ProcessId p : world.all()) {
      sight[p].assign(world.outputs(p).begin(), world.outputs(p).end());
    }
    const std::scoped_lock lock(mutex);
    sights.insert(sight);
    return true;
  });
  const model::Spec spec = protocol.spec();
  const Setting setting = model::resolve(
      spec, {"clerk",
             kProcesses,
             0,
             {{"restarts", "1"}, {"duplicates", "0"}, {"reorderings", "0"}, {"disk-errors", "0"}}});
  EXPECT_TRUE(check::check(setting, {.max_writes = 16, .cross_check = false}).proved());
  return sights;
}

class Pipe {
 public:
  Pipe() { EXPECT_EQ(pipe2(ends_.data(), O_NONBLOCK), 0); }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;
  ~Pipe() { std::ranges::for_each(ends_, close); }

  void put(char byte) const {
    if (write(ends_[1], &byte, 1) != 1) std::abort();
  }
  std::optional<char> take() const {
    char byte = 0;
    return read(ends_[0], &byte, 1) == 1 ? std::optional(byte) : std::nullopt;
  }

 private:
  std::array<int, 2> ends_{};
};

// Each copy of a message, and each output that is shown, takes a system call.
class Outside : public Transport {
 public:
  Outside() {
    std::ranges::for_each(kOrders, [&](char order) { inbox_.put(order); });
  }

  ProcessId self() const override { return kHosted; }
  std::size_t processes() const override { return kProcesses; }
  void send(ProcessSet to, std::string_view bytes) override {
    for (const ProcessId p : to) seen_[p].put(from_bytes<char>(bytes));
  }
  bool flush() override { return true; }
  std::optional<Packet> receive() override {
    // One message for each poll, or all at once.
    if (is_slow && (paused_ = !paused_)) return std::nullopt;
    const std::optional<char> order = inbox_.take();
    if (!order) return std::nullopt;
    return Packet{ProcessId(1), last_ = to_bytes(*order)};
  }
  void wait(std::chrono::steady_clock::time_point /*deadline*/) override {}

  void live(const std::string& folder) {
    Host<Clerk> host(std::make_shared<Clerk>(), *this, {.folder = folder, .seed = 1});
    host.start();
    for (std::size_t turn = 0; turn <= 2 * kOrders.size(); ++turn) {
      for (const char output : host.poll({}).outputs) seen_[kHosted].put(output);
    }
  }
  Sight sight() const {
    Sight sight;
    for (std::size_t p = 0; p < kProcesses; ++p) {
      while (const std::optional<char> byte = seen_[p].take()) sight[p] += *byte;
    }
    return sight;
  }

  bool is_slow = false;

 private:
  Pipe inbox_;
  std::array<Pipe, kProcesses> seen_;
  std::string last_;
  bool paused_ = false;
};

// Runs `work` in a child, and kills that once it has made so many calls. False if it ends first.
bool kill_after(int calls, const std::function<void()>& work) {
  const pid_t child = fork();
  if (child == 0) {
    if (ptrace(PTRACE_TRACEME, 0, nullptr, nullptr) != 0) _exit(1);
    raise(SIGSTOP);
    work();
    _exit(0);
  }
  int status = 0;
  waitpid(child, &status, 0);
  // It stops on its way into each call, and on its way out.
  for (int stops = 0; stops < 2 * calls && WIFSTOPPED(status); ++stops) {
    ptrace(PTRACE_SYSCALL, child, nullptr, nullptr);
    waitpid(child, &status, 0);
  }
  if (!WIFSTOPPED(status)) {
    EXPECT_EQ(status, 0) << "the child has failed, or cannot be traced";
    return false;
  }
  kill(child, SIGKILL);
  waitpid(child, &status, 0);
  return true;
}

std::set<Sight> real_sights() {
  const std::string folder = ::testing::TempDir() + "/clerk-" + std::to_string(getpid());
  std::set<Sight> sights;
  for (const bool is_slow : {false, true}) {
    bool was_killed = true;
    for (int calls = 0; was_killed; ++calls) {
      Outside outside;
      outside.is_slow = is_slow;
      was_killed = kill_after(calls, [&] { outside.live(folder); });
      outside.live(folder);
      sights.insert(outside.sight());
      std::filesystem::remove_all(folder);
    }
  }
  return sights;
}

TEST(HostCrash, TheSimulatorAllowsAllThatIsSeenOfIt) {
  const std::set<Sight> real = real_sights();
  EXPECT_GE(real.size(), 15U);
  const Protocol<Clerk> clerk("clerk", "");
  const std::set<Sight> allowed = simulated_sights(clerk);
  for (const Sight& sight : real) EXPECT_TRUE(allowed.contains(sight)) << to_text(sight);

  // A host gives neither of these guarantees, and the test can tell.
  EXPECT_FALSE(std::ranges::includes(simulated_sights(Protocol(clerk).shared_memory()), real));
  EXPECT_FALSE(std::ranges::includes(simulated_sights(Protocol(clerk).prompt_outputs()), real));
}

}  // namespace
}  // namespace phi::props
