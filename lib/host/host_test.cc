#include "phi/host/host.h"

#include <gtest/gtest.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <ctime>
#include <deque>
#include <filesystem>
#include <string>
#include <vector>

#include "fuzz/isolate/process.h"
#include "fuzz/util/files.h"
#include "phi/core/text.h"
#include "phi/host/clock_anchor.h"
#include "phi/host/record.h"
#include "phi/host/testing.h"

namespace phi::host {
namespace {

// No test waits: the machine's clocks move only when they are told to.
struct Machine {
  std::chrono::nanoseconds up = std::chrono::hours(100);
  std::chrono::nanoseconds suspended{};
  std::chrono::nanoseconds booted_at = std::chrono::years(50);
} machine;

// While this is set, every second call of those below is interrupted by a signal.
std::optional<bool> interrupts;

bool is_interrupted() {
  if (!interrupts || !(*interrupts = !*interrupts)) return false;
  errno = EINTR;
  return true;
}

}  // namespace
}  // namespace phi::host

// In place of the C library's, so that tests see each sync and can make it fail.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" int fsync(int descriptor) {
  if (phi::host::is_interrupted()) return -1;
  const auto file = std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor));
  phi::host::happenings.push_back("sync " + file.filename().string());
  errno = phi::host::sync_error;
  return errno == 0 ? 0 : -1;
}

// A header may define pread() itself, and call this.
ssize_t watched_pread(int descriptor, void* bytes, size_t count, off_t offset) __asm__("pread");
ssize_t watched_pread(int descriptor, void* bytes, size_t count, off_t offset) {
  return phi::host::is_interrupted() ? -1 : syscall(SYS_pread64, descriptor, bytes, count, offset);
}

extern "C" ssize_t pwrite(int descriptor, const void* bytes, size_t count, off_t offset) {
  return phi::host::is_interrupted() ? -1 : syscall(SYS_pwrite64, descriptor, bytes, count, offset);
}

extern "C" int clock_gettime(clockid_t clock, timespec* time) noexcept {
  const phi::host::Machine& machine = phi::host::machine;
  std::chrono::nanoseconds reading = machine.up;
  if (clock == CLOCK_MONOTONIC) reading -= machine.suspended;
  if (clock == CLOCK_REALTIME) reading += machine.booted_at;
  *time = {reading.count() / std::nano::den, reading.count() % std::nano::den};
  return 0;
}

extern "C" int nanosleep(const timespec* span, timespec* /*left*/) {
  phi::host::machine.up +=
      std::chrono::seconds(span->tv_sec) + std::chrono::nanoseconds(span->tv_nsec);
  return 0;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

namespace phi::host {
namespace {

using namespace std::literals;
using Lines = std::vector<std::string>;
constexpr std::chrono::nanoseconds kAtOnce{0};

class Wire : public Transport {
 public:
  ProcessId self() const override { return id; }
  std::size_t processes() const override { return 3; }
  void send(ProcessSet to, std::string_view bytes) override {
    happenings.push_back("send " + from_bytes<std::string>(bytes) + " to " + to_text(to));
  }
  bool flush() override { return !is_blocked; }
  std::optional<Packet> receive() override {
    if (inbox.empty()) return std::nullopt;
    last_ = inbox.front();
    inbox.pop_front();
    return Packet{ProcessId(1), last_};
  }
  void wait(Clock::time_point deadline) override {
    machine.up += std::max<std::chrono::nanoseconds>(deadline - Clock::now(), {});
  }

  ProcessId id;
  std::deque<std::string> inbox;
  bool is_blocked = false;

 private:
  std::string last_;
};

// It does what each message says, and outputs each event.
class Puppet {
 public:
  using Message = std::string;
  using Output = std::string;
  using Input = std::string;
  using Operation = int;
  using Reply = int;
  using Context = phi::Context<Message, Output, Reply>;

  void on_start(const Input& input, Context& context) { context.output("start " + input); }
  std::string durable() const { return vote_; }
  void on_restart(const std::string& vote, Context& context) {
    context.output("restart " + (vote_ = vote) + context.disk().read("log"));
  }
  void on_message(ProcessId from, const Message& order, Context& context) {
    context.output(order + " from " + to_text(from));
    if (order.starts_with("vote")) {
      context.broadcast(order);
      vote_ = order;
    }
    if (order == "write") {
      context.disk().append("log", "entry");
      context.disk().sync("log", 7);
      context.send(from, "written");
    }
    if (order == "timers") {
      set_at_ = context.now();
      for (const int timer : {0, 1, 2}) context.set_timer(timer, timer == 0 ? 300 : 100);
      context.cancel_timer(2);
    }
    if (order == "longest timer") context.set_timer(3, 1'000'000'000);
    if (order == "overwrite") {
      context.disk().write("log", 0, "E");
      context.disk().sync("log", 8);
    }
    if (order == "loop") context.send(context.self(), "echo");
    if (order == "flip") context.flip_coin(1);
    if (order == "time") context.output(std::to_string(context.now()));
    if (order == "halt") context.halt();
    if (order == "throw") throw std::runtime_error("as told");
  }
  void on_timer(std::size_t timer, Context& context) const {
    const bool early = context.now() - set_at_ < (timer == 0 ? 300 : 100);
    context.output("timer " + std::to_string(timer) + (early ? ", early" : ""));
  }
  static void on_coin(std::size_t side, Context& context) {
    context.output("coin " + to_text(side));
  }
  static void on_sync(int token, bool, Context& context) {
    happenings.push_back("on_sync " + std::to_string(token));
    context.output("synced");
  }
  static void on_call(CallId call, int number, Context& context) {
    number < 0 ? context.refuse(call) : context.reply(call, 2 * number);
  }

 private:
  std::string vote_;
  Ticks set_at_ = 0;
};

struct Mayfly {
  using Message = int;
  using Output = int;
  static void on_start(Context<Message, Output>&) {}
  static void on_message(ProcessId, auto&, Context<Message, Output>&) {}
};

// Its state is no different from Puppet's.
struct Impostor : Puppet {};

// It has no durable(), and so would store nothing in place of another's.
struct Archivist : Mayfly {
  static void on_restart(Context<Message, Output>&) {}
  static void on_sync(int, bool, Context<Message, Output>&) {}
};

class HostTest : public InFolder {
 protected:
  using State = std::tuple<ProcessId, std::size_t, Ticks, ClockAnchor, std::string, std::string>;

  ~HostTest() override { machine = {}; }

  // The machine is off for that long. `id` is what the stored state takes its last boot for.
  void reboot(std::chrono::nanoseconds off, const std::string& id = "an earlier boot") {
    host_.reset();
    machine = {.up = 0s, .booted_at = machine.booted_at + machine.up + off};
    const std::string record = util::read_file(path("state"), 1 << 20);
    auto state = from_bytes<State>(from_record(record, "", 2).body);
    std::get<ClockAnchor>(state).boot = id;
    util::write_file(path("state"), to_record(to_bytes(state), 2));
  }
  void store_in_version_1(const std::string& boot) {
    const Ticks zero = (Clock::now().time_since_epoch() - 5s).count();
    const Ticks wall_zero = (machine.booted_at + machine.up - 7s).count();
    std::filesystem::create_directories(path("disk"));
    util::write_file(path("state"),
                     to_record(to_bytes(std::tuple(ProcessId(0), 3U, 1000, boot, zero, wall_zero,
                                                   to_bytes("vote 1"s)))));
    util::write_file(path("disk/log"), "entry");
    for (const char* name : {"started", "seals"}) util::write_file(path(name), "");
  }
  std::chrono::nanoseconds clock() { return std::stoll(tell("time").back()) * options_.tick; }
  template <class N>
  void start_as(auto... input) {
    host_.reset();
    Host<N> host(std::make_shared<N>(), wire_, options_);
    host.start(input...);
    host.poll(kAtOnce);
  }

  // Ends the last life, with no chance to save anything, and returns the first output of the next.
  std::string live() {
    host_.reset();
    host_.emplace(std::make_shared<Puppet>(), wire_, options_).start("here");
    std::string first = host_->poll(kAtOnce).outputs.at(0);
    happenings.clear();
    return first;
  }
  Lines tell(const std::string& order) {
    wire_.inbox.push_back(to_bytes(order));
    return host_->poll(kAtOnce).outputs;
  }

  Wire wire_;
  std::optional<Host<Puppet>> host_;
};

TEST_F(HostTest, StartsOnceAndThenRestartsWithWhatItStored) {
  EXPECT_EQ(live(), "start here");
  EXPECT_EQ(live(), "restart ");
  tell("vote 1");
  tell("write");
  EXPECT_EQ(live(), "restart vote 1entry");
}

TEST_F(HostTest, StoresTheDurableStateBeforeItSends) {
  live();
  tell("vote 1");
  EXPECT_EQ(happenings, (Lines{"sync state.new", "sync member", "send vote 1 to {2,3}"}));
  happenings.clear();
  tell("vote 1");
  EXPECT_EQ(happenings, Lines{"send vote 1 to {2,3}"});
}

TEST_F(HostTest, SendsBeforeItSyncsTheDiskAndTellsTheNodeAfter) {
  live();
  EXPECT_EQ(tell("write"), (Lines{"write from p2", "synced"}));
  EXPECT_EQ(happenings, (Lines{"send written to {2}", "sync log", "sync disk", "on_sync 7"}));
}

TEST_F(HostTest, WithoutSyncsMakesNoneAndStillOutlastsItsProcess) {
  options_.syncs = false;
  live();
  tell("vote 1");
  tell("write");
  EXPECT_EQ(happenings, (Lines{"send vote 1 to {2,3}", "send written to {2}", "on_sync 7"}));
  EXPECT_EQ(live(), "restart vote 1entry");
}

TEST_F(HostTest, ShowsNoOutputUntilItsMessagesHaveLeft) {
  live();
  wire_.is_blocked = true;
  EXPECT_EQ(tell("vote 1"), Lines{});
  EXPECT_EQ(tell("halt"), Lines{});
  EXPECT_FALSE(host_->halted());
  wire_.is_blocked = false;
  EXPECT_EQ(tell("too late"), (Lines{"vote 1 from p2", "halt from p2"}));
  EXPECT_TRUE(host_->halted());
}

TEST_F(HostTest, FiresTimersInOrderAndNeverEarly) {
  live();
  Lines outputs = tell("timers");
  while (outputs.back().find("timer 0") != 0) {
    for (const std::string& output : host_->poll(1s).outputs) outputs.push_back(output);
  }
  EXPECT_EQ(outputs, (Lines{"timers from p2", "timer 1", "timer 0"}));
}

TEST_F(HostTest, FlipsCoinsDeliversToItselfAndAnswersCalls) {
  live();
  EXPECT_EQ(tell("flip"), (Lines{"flip from p2", "coin 0"}));
  tell("loop");
  EXPECT_EQ(host_->poll(kAtOnce).outputs, Lines{"echo from p1"});
  host_->call({0, 1}, 21);
  host_->call({1, 2}, -1);
  const auto& answers = host_->poll(kAtOnce).answers;
  ASSERT_EQ(answers.size(), 2);
  EXPECT_EQ(answers[0].reply, 42);
  EXPECT_EQ(answers[1].call, (CallId{1, 2}));
  EXPECT_EQ(answers[1].reply, std::nullopt);
}

TEST_F(HostTest, TheLongestTimerWithTheLongestTickDoesNotFireEarly) {
  options_.tick = 1h;
  live();
  tell("longest timer");
  EXPECT_EQ(host_->poll(std::chrono::nanoseconds::max()).outputs, Lines{});
  EXPECT_GT(clock(), 1000h);
}

TEST_F(HostTest, ItsClockAndItsTimersGoOnThroughASuspend) {
  machine.suspended = 3h;
  options_.epoch = Clock::now() - 5s;
  live();
  tell("timers");
  machine.up += 1h;
  machine.suspended += 1h;
  EXPECT_EQ(host_->poll(kAtOnce).outputs, (Lines{"timer 1", "timer 0"}));
  EXPECT_EQ(clock(), 1h + 5s);
}

TEST_F(HostTest, ItsClockGoesOnThroughARestartAndABoot) {
  live();
  machine.up += 5s;
  live();
  EXPECT_EQ(clock(), 5s);
  reboot(1min);
  live();
  EXPECT_EQ(clock(), 65s);
}

TEST_F(HostTest, AStepOfTheWallClockNeverReachesItsClock) {
  live();
  std::chrono::nanoseconds expected{};
  for (const std::chrono::hours step : {24h, -48h}) {
    machine.booted_at += step;
    host_->poll(kAtOnce);
    reboot(1min);
    live();
    EXPECT_EQ(clock(), expected += 1min);

    host_.reset();
    machine.booted_at += step;
    live();
    reboot(1min);
    live();
    EXPECT_EQ(clock(), expected += 1min);
  }
}

TEST_F(HostTest, ItsClockNeverGoesBackAcrossABoot) {
  live();
  machine.up += 1h;
  clock();
  machine.up += 1s;
  const std::chrono::nanoseconds last = clock();
  reboot(-500ms);
  live();
  EXPECT_GE(clock(), last);
  reboot(-30min);
  EXPECT_TRUE(fails_with("the wall clock is at least 1800 s behind", [&] { live(); }));
  machine.booted_at += 1h;
  live();
  EXPECT_GE(clock(), last + 30min);
}

TEST_F(HostTest, ABootWithoutAnIdOrWithAClockOfItsOwnIsAnotherBoot) {
  live();
  reboot(1min, "");
  live();
  EXPECT_EQ(clock(), 1min);
  reboot(1min, boot_id());
  machine.up -= 1h;
  machine.booted_at += 1h;
  live();
  EXPECT_EQ(clock(), 2min);
}

TEST_F(HostTest, OpensAFolderOfVersion1) {
  machine.suspended = 3h;
  for (const auto& [boot, reading] : {std::pair(boot_id(), 5s), std::pair("earlier"s, 7s)}) {
    host_.reset();
    store_in_version_1(boot);
    EXPECT_TRUE(fails_with("this node has no durable()", [&] { start_as<Archivist>(); }));
    EXPECT_EQ(live(), "restart vote 1entry");
    EXPECT_EQ(clock(), reading);
    EXPECT_TRUE(fails_with("a node of type", [&] { start_as<Impostor>("here"s); }));
  }
}

TEST_F(HostTest, RefusesItsFolderToANodeOfAnotherTypeUnlessThatIsOnlyRenamed) {
  live();
  tell("vote 1");
  const std::string type = "phi::host::(anonymous namespace)::Puppet, storing std::string";
  EXPECT_TRUE(fails_with('"' + type + "\", not", [&] { start_as<Impostor>("here"s); }));
  EXPECT_TRUE(fails_with('"' + type + "\", not", [&] { start_as<Archivist>(); }));
  options_.node_type = type;
  start_as<Impostor>("here"s);
  EXPECT_EQ(live(), "restart vote 1");
}

TEST_F(HostTest, WhicheverPartsOfItsFolderAreGoneItRefusesOrHasLostNothing) {
  const Lines parts = {"state", "started", "lock", "seals", "disk", "disk/log"};
  for (const bool syncs : {true, false}) {
    for (unsigned gone = 0; gone < 1U << parts.size(); ++gone) {
      options_.syncs = syncs;
      std::filesystem::remove_all(options_.folder);
      live();
      for (const char* order : {"vote 1", "write", "overwrite"}) tell(order);
      host_.reset();
      for (std::size_t i = 0; i < parts.size(); ++i) {
        if ((gone >> i & 1) != 0) std::filesystem::remove_all(path(parts[i]));
      }
      const auto has = [&](const char* name) { return std::filesystem::exists(path(name)); };
      if (!has("state") && !has("started") && !has("lock") && !has("seals") && !has("disk/log")) {
        EXPECT_EQ(live(), "start here") << gone;
      } else if (has("state") && has("seals") && has("disk/log")) {
        EXPECT_EQ(live(), "restart vote 1Entry") << gone;
      } else {
        // A refusal must not repair the folder for the next attempt.
        EXPECT_TRUE(fails_with("it is gone", [&] { live(); })) << gone;
        EXPECT_TRUE(fails_with("it is gone", [&] { live(); })) << gone;
      }
      host_.reset();
    }
  }
}

TEST_F(HostTest, SyncsThePathOfAFolderThatExistsAlready) {
  options_.folder += "/deep";
  std::filesystem::create_directories(options_.folder);
  start_as<Mayfly>();
  ASSERT_GE(happenings.size(), 2);
  EXPECT_EQ(happenings[0], "sync member");
  EXPECT_EQ(happenings[1], "sync " + std::filesystem::path(base_).filename().string());
}

TEST_F(HostTest, GoesOnAfterACallThatASignalInterrupts) {
  interrupts = false;
  EXPECT_NO_THROW({
    live();
    tell("vote 1");
    tell("write");
    EXPECT_EQ(live(), "restart vote 1entry");
  });
  interrupts.reset();
}

// Such a lock is all that a member on another machine would show.
TEST_F(HostTest, RefusesAFolderWhoseLockFileIsHeld) {
  const File lock = File::folder(options_.folder, false).find_or_create("lock");
  ASSERT_TRUE(lock.lock_file());
  EXPECT_TRUE(fails_with("a running member has this folder", [&] { live(); }));
}

TEST_F(HostTest, IsOfNoUseAfterAFailureAndSendsNothingThatRestsOnIt) {
  live();
  sync_error = EIO;
  EXPECT_TRUE(fails_with("member/state.new: cannot sync: Input/output", [&] { tell("vote 1"); }));
  sync_error = 0;
  EXPECT_TRUE(fails_with("the host has failed", [&] { host_->poll(kAtOnce); }));
  EXPECT_EQ(happenings, Lines{"sync state.new"});
  EXPECT_EQ(live(), "restart ");

  EXPECT_TRUE(fails_with("as told", [&] { tell("throw"); }));
  EXPECT_TRUE(fails_with("the host has failed", [&] { host_->call({0, 1}, 1); }));
  live();
  wire_.inbox.emplace_back("\xFF");
  EXPECT_TRUE(fails_with("a message is not of this node's type", [&] { host_->poll(kAtOnce); }));
}

TEST_F(HostTest, AFullDiskIsAnErrorAndLeavesTheOldState) {
  live();
  tell("vote 1");
  isolate::Process child([&] {
    std::signal(SIGXFSZ, SIG_IGN);
    const rlimit limit{1000, 1000};
    setrlimit(RLIMIT_FSIZE, &limit);
    const auto vote = [&] { tell("vote " + std::string(2000, 'x')); };
    _exit(fails_with("member/state.new: cannot write: File too large", vote) ? 0 : 1);
  });
  EXPECT_EQ(child.wait(), 0);
  EXPECT_EQ(live(), "restart vote 1");
}

TEST_F(HostTest, RefusesAStateThatIsDamagedAnywhere) {
  live();
  tell("vote 1");
  tell("write");
  const std::string whole = util::read_file(path("state"), 1 << 20);
  for (std::size_t i = 0; i < whole.size(); ++i) {
    std::string flipped = whole;
    flipped[i] ^= 4;
    for (const std::string& bytes : {flipped, whole.substr(0, i)}) {
      util::write_file(path("state"), bytes);
      EXPECT_TRUE(fails_with("member/state: the file ", [&] { live(); })) << i;
    }
  }
  std::filesystem::remove(path("state"));
  EXPECT_TRUE(fails_with("member/state: the file is damaged: it is gone", [&] { live(); }));
}

TEST_F(HostTest, RefusesAFolderThatIsInUseOrAnothers) {
  live();
  const auto second = [&] { Host<Puppet>(std::make_shared<Puppet>(), wire_, options_); };
  EXPECT_TRUE(fails_with("a running member has this folder", second));
  host_.reset();
  options_.tick *= 2;
  EXPECT_TRUE(fails_with("has a tick of 1000 ns, and must keep that", second));
  wire_.id = ProcessId(2);
  EXPECT_TRUE(fails_with("this is the folder of p1 of 3, not of p3 of 3", second));
  options_.folder.clear();
  EXPECT_TRUE(fails_with("needs a folder", second));
}

// It has forgotten what it said, and so could contradict that.
TEST_F(HostTest, DoesNotStartANodeTwiceThatCannotRestart) {
  const auto start = [&] {
    Host<Mayfly> host(std::make_shared<Mayfly>(), wire_, options_);
    host.start();
    host.poll(kAtOnce);
  };
  start();
  EXPECT_TRUE(fails_with("the node has no on_restart", start));
}

}  // namespace
}  // namespace phi::host
