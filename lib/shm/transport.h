// A transport for a Host, between the processes or threads of one machine.
#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <string_view>

#include "phi/host/transport.h"
#include "phi/shm/link.h"
#include "phi/shm/options.h"
#include "phi/shm/segment.h"

namespace phi::shm {

// Messages from one member arrive in their order, and once at most. Those to a member that is down
// wait for its next life, until their writer needs the room. Failures throw Error.
class Transport final : public phi::Transport {
 public:
  // Attaches to the group, or founds it, and waits for nobody. It takes 1 to 64 `processes`.
  explicit Transport(const Options& options)
      : Transport(detail::Segment::find_or_found(options, identity(options)), options) {}
  // These two are for `phi run`, whose segment has no name.
  Transport(detail::Segment segment, const Options& options);
  static detail::Identity identity(const Options& options);

  ProcessId self() const override { return link_.self(); }
  std::size_t processes() const override { return link_.segment().identity().processes; }

  void send(ProcessSet to, std::string_view bytes) override;
  bool flush() override { return link_.flush(); }
  std::optional<Packet> receive() override;
  void wait(std::chrono::steady_clock::time_point deadline) override {
    link_.wait(detail::kNoInstance, deadline);
  }

  // Ends the wait() that is under way, or else the next. Any thread may call it.
  void wake() const { link_.segment().header().wake_all(); }

 private:
  detail::Link link_;
};

}  // namespace phi::shm
