#include "tools/run/recorder.h"

#include <malloc.h>
#include <unistd.h>

#include <csignal>
#include <deque>
#include <exception>
#include <memory>
#include <stdexcept>
#include <thread>
#include <utility>

#include "phi/host/event_loop.h"
#include "phi/model/spec.h"
#include "phi/shm/transport.h"
#include "tools/run/signals.h"

namespace phi::run {
namespace {

std::int64_t heap_in_use() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<std::int64_t>(heap.uordblks + heap.hblkhd);
}

// It is the node to the event loop, and the transport too. Each message travels with its number in
// front, by which the simulator knows it.
class Recorder final : public core::AnyNode, public Transport {
  using Kind = core::Event::Kind;

 public:
  Recorder(const Life& life, std::unique_ptr<core::AnyNode> node, shm::detail::Segment segment,
           Desk& desk, shm::detail::Notifier& supervisor)
      : AnyNode(node->type(), &node->effects()),
        desk_(desk),
        supervisor_(supervisor),
        head_(segment.control(segment.self()).head),
        written_(life.written),
        orders_(life.orders),
        // To overtake a slow member would lose messages, which the setting may not allow.
        transport_(std::move(segment), {.grace = std::chrono::nanoseconds::max()}),
        node_(std::move(node)),
        loop_(*this, *this, life.options, life.zero) {
    loop_.start({Kind::kStart, static_cast<std::uint32_t>(life.input)});
  }

  [[noreturn]] void run() {
    const std::int64_t first_heap = heap_in_use();
    for (std::uint64_t round = 1;; ++round) {
      if (desk_.orders != orders_) obey();
      loop_.poll(host::Clock::time_point::max());
      node_->truncate({});
      if (round % 256 == 0) desk_.heap = heap_in_use() - first_heap;
    }
  }

  void handle(const core::Event& event) override {
    const std::uint64_t index = desk_.begun;
    if (index - desk_.committed == Desk::kEvents) {
      throw std::runtime_error("one batch of events is longer than the journal");
    }
    while (index - desk_.copied == Desk::kEvents) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    const int number =
        event.kind == Kind::kRequest ? static_cast<int>(event.number) : event.call.number;
    Handled& handled = desk_.event(index) = {loop_.time(), step_for(event), number};
    desk_.begun = index + 1;
    if (desk_.kill_delay != 0 && !std::exchange(has_kill_timer_, true)) {
      have_killed_in(std::chrono::nanoseconds(desk_.kill_delay));
    }
    const EffectList::Place before = effects().end();
    node_->handle(event);
    for (const ProcessSet to : std::span(effects().recipients).subspan(before.sends)) {
      ++written_;
      if (to.contains(self())) to_self_.push_back(written_);
      if (!to.without(self()).empty()) to_others_.push_back(written_);
    }
    handled.digest = digest_effects(*node_, before, bytes_);
    desk_.finished = index + 1;
  }
  const void* effect(EffectList::Kind kind, std::size_t index) const override {
    return node_->effect(kind, index);
  }
  void truncate(EffectList::Place place) override { node_->truncate(place); }
  void encode_durable(std::string& out) const override {
    node_->encode_durable(out);
    stored_ = util::hash_bytes(out);
  }

  ProcessId self() const override { return transport_.self(); }
  std::size_t processes() const override { return transport_.processes(); }
  void send(ProcessSet to, std::string_view bytes) override {
    bytes_.clear();
    write_number(take_first(to_others_), bytes_);
    transport_.send(to, bytes_.append(bytes));
  }
  std::optional<Packet> receive() override {
    std::optional<Packet> packet = transport_.receive();
    if (!packet) return packet;
    ByteReader in(packet->bytes);
    received_ = static_cast<std::uint32_t>(in.number());
    packet->bytes = in.bytes(in.remaining());
    return packet;
  }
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
  static std::uint32_t take_first(std::deque<std::uint32_t>& numbers) {
    const std::uint32_t first = numbers.front();
    numbers.pop_front();
    return first;
  }

  void obey() {
    ++orders_;
    const auto [step, number] = desk_.order;
    if (step.kind == sim::Step::Kind::kRequest) {
      loop_.handle({Kind::kRequest, static_cast<std::uint32_t>(number)});
    } else {
      loop_.handle({.kind = Kind::kCall,
                    .number = step.of_client(),
                    .call = {static_cast<int>(step.client()), number}});
    }
  }

  sim::Step step_for(const core::Event& event) {
    using sim::Step;
    switch (event.kind) {
      case Kind::kStart:
        return Step::start(self(), static_cast<int>(event.number));
      case Kind::kDeliver:
        return Step::deliver(event.from, event.from == self() ? take_first(to_self_) : received_,
                             self());
      case Kind::kCoin:
        return Step::coin(self(), event.number);
      case Kind::kTimer:
        return Step::timer(self(), event.number);
      case Kind::kRestart:
        return Step::restart(self());
      case Kind::kSync:
        // Syncs complete in their order, so this is the oldest.
        return {Step::Kind::kSync, self(), {}, 0};
      default:
        return desk_.order.step;
    }
  }

  Desk& desk_;
  shm::detail::Notifier& supervisor_;
  const shm::detail::Word& head_;
  std::uint32_t written_;
  // The numbers of the messages that the event loop has yet to pass on, and of the last to come.
  std::deque<std::uint32_t> to_self_;
  std::deque<std::uint32_t> to_others_;
  std::uint32_t received_ = 0;
  std::uint64_t orders_;
  shm::Transport transport_;
  std::unique_ptr<core::AnyNode> node_;
  host::EventLoop loop_;
  mutable std::uint64_t stored_ = 0;
  bool has_kill_timer_ = false;
  std::string bytes_;
};

}  // namespace

void live(const Life& life, shm::detail::Segment segment, Desk& desk,
          shm::detail::Notifier& supervisor) {
  // A limit on the size of files is then an error like any other.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    auto node = life.setting.spec->make_node(life.setting, segment.self());
    Recorder(life, std::move(node), std::move(segment), desk, supervisor).run();
  } catch (const std::exception& error) {
    std::string_view(error.what()).copy(desk.error.data(), desk.error.size() - 1);
  } catch (...) {  // NOLINT(bugprone-empty-catch): it is the node's, and a replay reports it
  }
  _exit(1);
}

}  // namespace phi::run
