#include "tools/run/recorder.h"

#include <malloc.h>
#include <unistd.h>

#include <csignal>
#include <exception>
#include <memory>
#include <stdexcept>
#include <thread>
#include <utility>

#include "phi/host/event_loop.h"
#include "phi/model/hosted_process.h"
#include "phi/shm/transport.h"
#include "tools/run/signals.h"

namespace phi::run {
namespace {

std::int64_t heap_in_use() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<std::int64_t>(heap.uordblks + heap.hblkhd);
}

// It is the node to the event loop, and the transport too. Each message carries its number, by
// which the simulator knows it.
class Recorder final : public host::AnyNode, public Transport {
 public:
  Recorder(const Life& life, shm::detail::Segment segment, Desk& desk,
           shm::detail::Notifier& supervisor)
      : desk_(desk),
        supervisor_(supervisor),
        head_(segment.control(segment.self()).head),
        written_(life.written),
        orders_(life.orders),
        // To overtake a slow member would lose messages, which the setting may not allow.
        transport_(std::move(segment), {.grace = std::chrono::nanoseconds::max()}),
        node_(life.setting.spec->make_hosted(life.setting, self())),
        loop_(*this, *this, life.options, life.zero) {
    loop_.start(
        [&] { record(sim::Step::start(self(), life.input), [&] { node_->start(life.input); }); });
  }

  [[noreturn]] void run() {
    const std::int64_t first_heap = heap_in_use();
    for (std::uint64_t round = 1;; ++round) {
      if (desk_.orders != orders_) obey();
      loop_.poll(host::Clock::time_point::max());
      node_->clear_all();
      if (round % 256 == 0) desk_.heap = heap_in_use() - first_heap;
    }
  }

  EffectList& effects() override { return node_->effects(); }
  bool restarts() const override { return node_->restarts(); }
  bool has_disk() const override { return node_->has_disk(); }
  std::string type() const override { return node_->type(); }
  void restart(std::string_view durable) override {
    record(sim::Step::restart(self()), [&] { node_->restart(durable); });
  }
  void deliver(ProcessId from, std::string_view message) override {
    ByteReader in(message);
    const auto number = static_cast<std::uint32_t>(in.number());
    record(sim::Step::deliver(from, number, self()),
           [&] { node_->deliver(from, in.bytes(in.remaining())); });
  }
  void fire(std::size_t timer) override {
    record(sim::Step::timer(self(), static_cast<std::uint32_t>(timer)),
           [&] { node_->fire(timer); });
  }
  void flip(std::size_t side) override {
    record(sim::Step::coin(self(), static_cast<std::uint32_t>(side)), [&] { node_->flip(side); });
  }
  // Syncs complete in their order.
  void finish_sync(int token) override {
    record({sim::Step::Kind::kSync, self(), {}, 0}, [&] { node_->finish_sync(token); });
  }
  void encode_durable(std::string& out) const override {
    node_->encode_durable(out);
    stored_ = base::hash_bytes(out);
  }
  void encode_message(std::size_t index, std::string& out) const override {
    write_number(written_ + index + 1, out);
    node_->encode_message(index, out);
  }
  void clear_messages() override {
    written_ += effects().recipients.size();
    node_->clear_messages();
  }

  ProcessId self() const override { return transport_.self(); }
  std::size_t processes() const override { return transport_.processes(); }
  void send(ProcessSet to, std::string_view bytes) override { transport_.send(to, bytes); }
  std::optional<Packet> receive() override { return transport_.receive(); }
  // Each commit ends with this.
  bool flush() override {
    const bool flushed = transport_.flush();
    desk_.committed = desk_.finished.load();
    desk_.head = head_.load();
    desk_.stored = stored_;
    supervisor_.notify();
    return flushed;
  }
  void wait(host::Clock::time_point deadline) override {
    desk_.idle = true;
    supervisor_.notify();
    transport_.wait(deadline);
    desk_.idle = false;
  }

 private:
  void obey() {
    ++orders_;
    const auto [step, number] = desk_.order;
    const auto take = [&] {
      if (step.kind == sim::Step::Kind::kRequest) {
        node_->request(number);
      } else {
        node_->call({static_cast<int>(step.client()), number}, step.of_client());
      }
    };
    loop_.handle([&] { record(step, take, number); });
  }

  template <class Handler>
  void record(const sim::Step& step, const Handler& handler, int number = 0) {
    const std::uint64_t index = desk_.begun;
    if (index - desk_.committed == Desk::kEvents) {
      throw std::runtime_error("one batch of events is longer than the journal");
    }
    while (index - desk_.copied == Desk::kEvents) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    Event& event = desk_.event(index) = {loop_.time(), step, number};
    desk_.begun = index + 1;
    if (desk_.doom != 0 && !std::exchange(doomed_, true)) {
      have_killed_in(std::chrono::nanoseconds(desk_.doom));
    }
    const EffectList::Place before = effects().end();
    handler();
    event.digest = digest_effects(*node_, before, 0, bytes_);
    desk_.finished = index + 1;
  }

  Desk& desk_;
  shm::detail::Notifier& supervisor_;
  const shm::detail::Word& head_;
  std::uint64_t written_;
  std::uint64_t orders_;
  shm::Transport transport_;
  std::unique_ptr<sim::HostedProcess> node_;
  host::EventLoop loop_;
  mutable std::uint64_t stored_ = 0;
  bool doomed_ = false;
  std::string bytes_;
};

}  // namespace

void live(const Life& life, shm::detail::Segment segment, Desk& desk,
          shm::detail::Notifier& supervisor) {
  // A limit on the size of files is then an error like any other.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    Recorder(life, std::move(segment), desk, supervisor).run();
  } catch (const std::exception& error) {
    std::string_view(error.what()).copy(desk.error.data(), desk.error.size() - 1);
  } catch (...) {  // NOLINT(bugprone-empty-catch): it is the node's, and a replay reports it
  }
  _exit(1);
}

}  // namespace phi::run
