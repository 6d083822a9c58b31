// libraft's options, setting and properties.
#include <algorithm>
#include <stdexcept>

#include "fuzz/zoo/common/log_properties.h"
#include "fuzz/zoo/libraft/node.h"
#include "phi/properties.h"
#include "phi/protocol.h"

namespace phi::libraft {
namespace {

bool none_shuts_down(const World<Node>& world) {
  for (const ProcessId p : world.uncrashed()) {
    if (world.node(p).has_shut_down()) return world.fail("libraft has shut ", p, " down");
  }
  return true;
}

bool messages_are_addressed(const World<Node>& world) {
  for (const ProcessId p : world.all()) {
    if (world.node(p).has_sent_to_nobody()) return world.fail(p, " sends to a null address");
  }
  return true;
}

bool request_survives(const World<Node>& world) {
  return zoo::just_now<properties::Elected<Entry>>(world, [](const auto& elected) {
    return !elected.log.empty() && (elected.log.back().request != 0 || elected.log.back().command);
  });
}

// All running nodes are linked, and they are a majority of the voters, as each of them sees it.
bool progress_is_owed(const World<Node>& world) {
  const ProcessSet up = world.uncrashed();
  return std::ranges::all_of(up, [&](ProcessId p) {
    const ProcessSet voters = world.node(p).voters();
    return properties::neighbours(world, p).includes(up) && !world.node(p).has_shut_down() &&
           (voters.empty() || 2 * (voters & up).size() > voters.size());
  });
}

bool voters_catch_up(const World<Node>& world) {
  bool led = false;
  for (const ProcessId leader : world.uncrashed()) {
    if (!world.node(leader).leads()) continue;
    led = true;
    const ::raft& ahead = world.node(leader).raft();
    if (std::ranges::all_of(world.node(leader).voters() & world.uncrashed(), [&](ProcessId p) {
          const ::raft& other = world.node(p).raft();
          return other.current_term == ahead.current_term &&
                 other.last_stored >= ahead.last_stored && other.last_applied >= ahead.commit_index;
        })) {
      return true;
    }
  }
  if (!progress_is_owed(world)) return true;
  return led ? world.fail("a voter does not catch up with its leader")
             : world.fail("a majority is up and linked, but nobody leads");
}

Protocol<Node> libraft_protocol() {
  Protocol<Node> protocol("libraft", "Canonical's C library for Raft, unmodified");
  properties::add_log_safety(protocol);
  protocol.processes(2, 9)
      .option("disk",
              "an append is stored in its own step; or goes to a file, and waits "
              "for a sync; or a restart loses the vote, which Raft is not meant to survive",
              {"fast", "slow", "forgetful"})
      .option("no-op", "the application gives a new leader an empty command", {"off", "on"})
      .option("acks",
              "followers' acks travel as sent; or the adapter lowers each to what the leader's "
              "appends have matched, to see past that fault",
              {"as-sent", "verified"})
      .option("pre-vote", "raft_set_pre_vote", {"off", "on"})
      .option("snapshot-every", "raft_set_snapshot_threshold and _trailing; 0 is never", 0, 0, 1000)
      .option("members", "requests are commands; or they add, promote and remove servers",
              {"fixed", "changing"})
      .option("time",
              "libraft's own timeouts; or two heartbeats to an election timeout, which leaves a "
              "proof few readings of the clock",
              {"fine", "coarse"})
      .bound("max-term", "the highest term; the first election is for term 2",
             [](const Node& node) { return static_cast<std::int64_t>(node.raft().current_term); })
      .bound("max-log", "the most entries in a log after the first configuration",
             [](const Node& node) { return node.log().last() - 1; })
      .obsolete(&Node::obsolete)
      .opaque_requests()
      .validate([](const Setting& setting) {
        if (setting.budgets.disk_errors == 0 && setting.budgets.corruptions == 0) return;
        throw std::invalid_argument("libraft's adapter takes no disk errors and no corruption");
      })
      .operation("read", [](int) { return Register::Operation::read(); })
      .operation("write", [](int call) { return Register::Operation::write(call); })
      .linearizable<Register>()
      .defaults([](Setting& setting) {
        // The journal is the adapter's own, and stands for a backend that gets these two right.
        setting.file_system = FileSystem::kOrdered;
        setting.budgets.disk_errors = 0;
        setting.budgets.requests = 16;
        setting.budgets.calls = 16;
        setting.budgets.losses = 8;
        setting.budgets.restarts = 3;
        setting.budgets.cuts = 2 * static_cast<std::uint32_t>(setting.processes - 1);
      })
      .abstract_state(&Node::abstract_state)
      .sometimes("a-request-survives-its-leader",
                 "a leader begins its term with a client's entry at the end of its log",
                 request_survives)
      .always("no-shutdown", "libraft never gives up on a node", none_shuts_down)
      .always("messages-are-addressed", "every message given to raft_io has an address",
              messages_are_addressed)
      .eventually("voters-catch-up",
                  "if a majority is linked, the voters have a leader and all that it has",
                  voters_catch_up);
  return protocol;
}

PHI_REGISTER(libraft_protocol);

}  // namespace
}  // namespace phi::libraft
