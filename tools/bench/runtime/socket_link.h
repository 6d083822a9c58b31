// The baseline: what the runtime's driver needs of a link, over Unix stream sockets.
//
// It batches as the runtime does. A flush makes one write to each peer, however many messages are
// queued, and a wait makes one poll and one large read from each peer that has written.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "phi/core/process.h"
#include "phi/shm/link.h"

namespace phi::bench {

// A socket between every two processes.
class Mesh {
 public:
  explicit Mesh(std::size_t processes);
  Mesh(const Mesh&) = delete;
  Mesh& operator=(const Mesh&) = delete;
  ~Mesh();

  std::size_t processes() const { return processes_; }
  int end(ProcessId at, ProcessId to) const { return ends_[at * processes_ + to]; }

 private:
  std::size_t processes_;
  std::vector<int> ends_;
};

class SocketLink {
 public:
  SocketLink(const Mesh& mesh, ProcessId self);

  void post(std::uint64_t instance, ProcessSet to, std::string_view bytes);
  bool flush();
  std::optional<shm::detail::Envelope> receive(shm::detail::Window window);
  void skip_to(std::uint64_t instance) { receive({instance, instance}); }
  void wait(shm::detail::Clock::time_point deadline = shm::detail::kNever);
  std::size_t flip(std::size_t sides) { return coins_() % sides; }

 private:
  struct Peer {
    ProcessId id;
    int socket;
    std::string out = {};
    std::string in = {};
    std::size_t parsed = 0;
    // Its next message is of a later instance, so there is no use in reading more.
    bool early = false;
  };

  static std::optional<std::string_view> next_of(Peer& peer, shm::detail::Window window);

  std::vector<Peer> peers_;
  std::size_t turn_ = 0;
  std::mt19937_64 coins_;
};

}  // namespace phi::bench
