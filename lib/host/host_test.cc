#include "phi/host/host.h"

#include <gtest/gtest.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <deque>
#include <filesystem>
#include <string>
#include <vector>

#include "phi/base/files.h"
#include "phi/core/text.h"
#include "phi/host/record.h"
#include "phi/host/testing.h"
#include "phi/isolate/process.h"

// In place of the C library's, so that tests see each sync and can make it fail.
extern "C" int fsync(int descriptor) {
  const auto file = std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor));
  phi::host::happenings.push_back("sync " + file.filename().string());
  errno = phi::host::sync_error;
  return errno == 0 ? 0 : -1;
}

namespace phi::host {
namespace {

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
  void wait(Clock::time_point) override {}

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
  static void on_coin(std::size_t side, Context& context) { context.output("coin " + to_text(side)); }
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

class HostTest : public InFolder {
 protected:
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
    for (const std::string& output : host_->poll(kAtOnce).outputs) outputs.push_back(output);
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

TEST_F(HostTest, ItsClockGoesOnThroughARestartAndABoot) {
  options_.tick = std::chrono::hours(1);
  options_.epoch = Clock::now() - std::chrono::minutes(5 * 60 + 30);
  live();
  options_.epoch.reset();
  live();
  EXPECT_EQ(tell("time").back(), "5");

  // As if the monotonic clock had been another.
  using State = std::tuple<ProcessId, std::size_t, std::string, Ticks, Ticks, std::string>;
  auto state = from_bytes<State>(from_record(base::read_file(path("state"), 1 << 20), ""));
  std::get<2>(state) = "an earlier boot";
  std::get<3>(state) *= 1000;
  base::write_file(path("state"), to_record(to_bytes(state)));
  live();
  EXPECT_EQ(tell("time").back(), "5");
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
  const std::string whole = base::read_file(path("state"), 1 << 20);
  for (std::size_t i = 0; i < whole.size(); ++i) {
    std::string flipped = whole;
    flipped[i] ^= 4;
    for (const std::string& bytes : {flipped, whole.substr(0, i)}) {
      base::write_file(path("state"), bytes);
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
  wire_.id = ProcessId(2);
  EXPECT_TRUE(fails_with("this is the folder of p1 of 3, not of p3 of 3", second));
  options_.folder.clear();
  EXPECT_TRUE(fails_with("needs a folder", second));
}

}  // namespace
}  // namespace phi::host
