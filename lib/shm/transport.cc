#include "phi/shm/transport.h"

#include <stdexcept>
#include <typeinfo>
#include <utility>

namespace phi::shm {

detail::Identity Transport::identity(const Options& options) {
  if (options.processes < 1 || options.processes > kMaxProcesses) {
    throw std::invalid_argument("a transport has 1 to 64 processes");
  }
  if (options.slot && *options.slot >= options.processes) {
    throw std::invalid_argument("the slot is not among the processes");
  }
  return detail::identity_of(options, (options.processes - 1) / 2, typeid(Transport), {});
}

// A leader may be any member, and a follower that spins would keep it from a shared core.
Transport::Transport(detail::Segment segment, const Options& options)
    : link_(std::move(segment), options, detail::ReadFrom::kCursor,
            detail::Link::Awaits::kEveryone) {}

// A host knows no instances, so all messages are of the first.
void Transport::send(ProcessSet to, std::string_view bytes) {
  if (to == link_.segment().others()) {
    link_.post(0, to, bytes);
    return;
  }
  for (const ProcessId p : to) link_.post(0, {p}, bytes);
}

std::optional<Transport::Packet> Transport::receive() {
  const std::optional<detail::Envelope> envelope = link_.receive_what_is_left();
  return envelope ? std::optional(Packet{envelope->from, envelope->bytes}) : std::nullopt;
}

}  // namespace phi::shm
