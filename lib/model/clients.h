// The clients of a run: what each has called, and what it has heard. The simulator and the checker
// share this class.
//
// A call reaches its node at once, and so does an answer its client. That makes the real-time order
// as strict as it can be, so any slower network gives a history that is easier to explain.
// A client takes the first answer. But that may be slow or lost, so each later one that differs is
// kept as a rival, and properties are judged with it too: see judge.h.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "phi/core/call_id.h"
#include "phi/core/process.h"

namespace phi::model {

class Process;

inline constexpr std::size_t kMaxClients = 16;
inline constexpr std::size_t kMaxOperations = 256;

class Clients {
 public:
  struct Call {
    std::uint32_t client = 0;
    // An index into Spec::operations.
    std::uint32_t operation = 0;
    // How often it has reached a node that did not refuse it.
    std::uint32_t attempts = 0;
    // If the client has its answer: 1 plus the index of that among the replies of `replier`, and
    // how many calls had been made by then. Otherwise all three are 0.
    std::uint32_t reply = 0;
    std::uint32_t replier = 0;
    std::uint32_t answered_after = 0;

    bool answered() const { return reply != 0; }
    bool refused() const { return !answered() && attempts == 0; }
  };

  // `call` is an index into calls(), and the rest as in a Call.
  struct Rival {
    std::uint32_t call = 0;
    std::uint32_t reply = 0;
    std::uint32_t replier = 0;
    std::uint32_t answered_after = 0;
  };
  using Processes = std::function<const Process&(ProcessId)>;

  void reset() {
    calls_.clear();
    rivals_.clear();
  }

  bool has_rival_answers() const { return !rivals_.empty(); }
  std::span<const Rival> rivals() const { return rivals_; }
  // The client gets that answer in place of its first.
  void take(const Rival& rival);

  std::span<const Call> calls() const { return calls_; }
  bool has(CallId id) const { return static_cast<std::size_t>(id.number - 1) < calls_.size(); }
  const Call& operator[](CallId id) const {
    return calls_[static_cast<std::size_t>(id.number - 1)];
  }
  // The client's call that has `newer` ones of its own after it. Its number is 0 if there is none.
  CallId find(std::uint32_t client, std::uint32_t newer = 0) const;
  // How many calls its client has made since.
  std::uint32_t newer_than(std::size_t index) const;
  bool waits(std::uint32_t client) const;
  // The id that the next call of that client gets.
  CallId next(std::uint32_t client) const {
    return {static_cast<int>(client), static_cast<int>(calls_.size() + 1)};
  }

  // A client that was waiting gives up, and never learns the outcome of that call.
  void call(std::uint32_t client, std::uint32_t operation);
  // If that is its client's last call, any answer so far was lost on its way.
  void retry(CallId id);
  // Takes the replies of p from index `first` on. Those that no client waits for are dropped.
  // Without `keeps_rivals`, so are all but the first answer to a call.
  void hear(ProcessId p, std::size_t first, const Processes& processes, bool keeps_rivals);
  // The same for just the reply with that index.
  void hear_one(ProcessId p, std::size_t reply, const Processes& processes, bool keeps_rivals);

  std::vector<std::uint32_t> pack() const;
  void unpack(std::span<const std::uint32_t> words);

 private:
  bool is_news(const Rival& answer, const Processes& processes) const;

  std::vector<Call> calls_;
  std::vector<Rival> rivals_;
};

}  // namespace phi::model
