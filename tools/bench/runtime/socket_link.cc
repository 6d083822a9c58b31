#include "tools/bench/runtime/socket_link.h"

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <system_error>

namespace phi::bench {
namespace {

struct SocketFrame {
  std::uint32_t instance;
  std::uint32_t bytes;
};

// The bytes moved, which are none if the call would block.
std::size_t moved(ssize_t result, const char* call) {
  if (result >= 0) return static_cast<std::size_t>(result);
  if (errno == EAGAIN || errno == EINTR) return 0;
  throw std::system_error(errno, std::generic_category(), call);
}

}  // namespace

Mesh::Mesh(std::size_t processes) : processes_(processes), ends_(processes * processes, -1) {
  for (std::size_t p = 0; p < processes; ++p) {
    for (std::size_t q = 0; q < p; ++q) {
      std::array<int, 2> pair{};
      moved(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, pair.data()), "socketpair");
      ends_[p * processes + q] = pair[0];
      ends_[q * processes + p] = pair[1];
    }
  }
}

Mesh::~Mesh() {
  for (const int socket : ends_) {
    if (socket >= 0) close(socket);
  }
}

SocketLink::SocketLink(const Mesh& mesh, ProcessId self) : coins_(self) {
  // As much as a log holds, if the system allows it.
  const int buffer = static_cast<int>(shm::Options().log_bytes);
  for (const ProcessId p : ProcessSet::all(mesh.processes()).without(self)) {
    peers_.push_back({p, mesh.end(self, p)});
    setsockopt(mesh.end(self, p), SOL_SOCKET, SO_SNDBUF, &buffer, sizeof buffer);
  }
}

void SocketLink::post(std::uint64_t instance, ProcessSet to, std::string_view bytes) {
  const SocketFrame frame{static_cast<std::uint32_t>(instance),
                          static_cast<std::uint32_t>(bytes.size())};
  for (Peer& peer : peers_) {
    if (!to.contains(peer.id)) continue;
    peer.out.append(reinterpret_cast<const char*>(&frame), sizeof frame).append(bytes);
  }
}

bool SocketLink::flush() {
  bool all = true;
  for (Peer& peer : peers_) {
    if (peer.out.empty()) continue;
    peer.out.erase(0, moved(send(peer.socket, peer.out.data(), peer.out.size(), 0), "send"));
    all = all && peer.out.empty();
  }
  return all;
}

std::optional<std::string_view> SocketLink::next_of(Peer& peer, shm::detail::Window window) {
  peer.early = false;
  for (SocketFrame frame{}; peer.in.size() - peer.parsed >= sizeof frame;) {
    const std::string_view rest = std::string_view(peer.in).substr(peer.parsed);
    std::memcpy(&frame, rest.data(), sizeof frame);
    peer.early = frame.instance >= window.end;
    if (peer.early || rest.size() < sizeof frame + frame.bytes) break;
    peer.parsed += sizeof frame + frame.bytes;
    if (frame.instance >= window.first) return rest.substr(sizeof frame, frame.bytes);
  }
  return std::nullopt;
}

std::optional<shm::detail::Envelope> SocketLink::receive(shm::detail::Window window) {
  for (std::size_t left = peers_.size(); left > 0; --left) {
    if (++turn_ == peers_.size()) turn_ = 0;
    Peer& peer = peers_[turn_];
    if (const auto bytes = next_of(peer, window)) return shm::detail::Envelope{peer.id, *bytes};
  }
  return std::nullopt;
}

void SocketLink::wait(shm::detail::Clock::time_point deadline) {
  std::array<pollfd, kMaxProcesses> watched;
  for (std::size_t i = 0; i < peers_.size(); ++i) {
    const Peer& peer = peers_[i];
    const int events = (peer.early ? 0 : POLLIN) | (peer.out.empty() ? 0 : POLLOUT);
    watched[i] = {peer.socket, static_cast<short>(events), 0};
  }
  const std::int64_t left =
      std::max<std::int64_t>(std::chrono::nanoseconds(deadline - shm::detail::Clock::now()).count(), 0);
  const timespec timeout{left / std::nano::den, left % std::nano::den};
  moved(ppoll(watched.data(), peers_.size(), deadline == shm::detail::kNever ? nullptr : &timeout,
              nullptr),
        "poll");
  std::array<char, 1 << 16> buffer;
  for (std::size_t i = 0; i < peers_.size(); ++i) {
    if ((watched[i].revents & POLLIN) == 0) continue;
    Peer& peer = peers_[i];
    peer.in.erase(0, peer.parsed);
    peer.parsed = 0;
    peer.in.append(buffer.data(),
                   moved(recv(peer.socket, buffer.data(), buffer.size(), 0), "recv"));
  }
}

}  // namespace phi::bench
