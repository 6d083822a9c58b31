// The store's options, settings, operations and properties.
#include <algorithm>
#include <string>

#include "fuzz/zoo/common/bugs.h"
#include "fuzz/zoo/kv/node.h"
#include "phi/properties.h"
#include "phi/protocol.h"

namespace phi::zoo::kv {
namespace {

void set_defaults(Setting& setting) {
  if (bug_of(setting) == Bug::kChangeBeforeOwnCommit) setting.processes = 4;
  Budgets& budgets = setting.budgets;
  budgets.calls = 32;
  budgets.retries = 2;
  budgets.requests = 12;
  budgets.losses = 8;
  budgets.restarts = 2;
  budgets.drift = 20;
  budgets.pauses = kUnlimited;
}

ProcessSet running(const World<Node>& world) {
  ProcessSet up;
  for (const ProcessId p : world.uncrashed()) {
    if (world.node(p).role() != Node::Role::kStopped) up.insert(p);
  }
  return up;
}

// All running nodes are linked, and they are a majority of the members, as each of them sees it.
bool progress_is_owed(const World<Node>& world) {
  const ProcessSet up = running(world);
  return !up.empty() && std::ranges::all_of(up, [&](ProcessId p) {
    return properties::neighbours(world, p).includes(up) &&
           is_majority(up, world.node(p).log().members());
  });
}

bool members_catch_up(const World<Node>& world) {
  const ProcessSet up = running(world);
  bool led = false;
  for (const ProcessId leader : up) {
    const Node& ahead = world.node(leader);
    if (!ahead.leads()) continue;
    led = true;
    if (std::ranges::all_of(ahead.log().members() & up, [&](ProcessId p) {
          return world.node(p).term() == ahead.term() &&
                 world.node(p).applied() == ahead.log().last();
        })) {
      return true;
    }
  }
  if (!progress_is_owed(world)) return true;
  return led ? world.fail("a member does not catch up with its leader")
             : world.fail("a majority is up and linked, but nobody leads");
}

template <class Is>
auto some_node(Is is) {
  return [is](const World<Node>& world) {
    return std::ranges::any_of(world.all(), [&](ProcessId p) { return is(world, p); });
  };
}

template <class Kind>
bool has_just_sent(const World<Node>& world, ProcessId p) {
  return !world.messages(p).empty() && std::holds_alternative<Kind>(world.messages(p).back());
}

bool has_committed_a_change(const World<Node>& world, ProcessId p) {
  const Node& node = world.node(p);
  return node.log().members_at(node.applied()) != world.setting().members();
}

// Each write has a value of its own, so a read tells which writes it has seen.
std::string value_of(int call) { return std::to_string(call) + ";"; }

Protocol<Node> kv_protocol() {
  Protocol<Node> protocol("kv", "a key-value store on Raft, with clients, a disk and leases");
  protocol.processes(1, 9)
      .option("bug", "the fault to switch on", bug_ids("kv"))
      .option("reads", "how a leader knows that it still leads", {"lease", "read-index"})
      .option("snapshot-every", "how many applied entries a node lets its log hold", 2, 1,
              1'000'000)
      .bound("max-term", "the highest term", &Node::term)
      .bound("max-log", "the most entries in a log, no-ops and those in a snapshot among them",
             [](const Node& node) { return node.log().last(); })
      .bound("max-held", "the most answers of a node that wait for a sync", &Node::held_answers)
      .obsolete(&Node::obsolete)
      .defaults(set_defaults)
      .uses_clock(kPromise)
      .operation("get", [](int) { return Operation::get("x"); })
      .operation("put", [](int call) { return Operation::put("x", value_of(call)); })
      .operation("append", [](int call) { return Operation::append("x", value_of(call)); })
      .linearizable<history::KeyValue>()
      .abstract_state(&Node::abstract_state);
  properties::add_log_safety(protocol);
  protocol
      .eventually("members-catch-up",
                  "if a majority is linked, the members have a leader and have applied its log",
                  members_catch_up)
      .sometimes("a-snapshot-is-sent", "a follower needs entries that its leader has compacted",
                 some_node(has_just_sent<Install>))
      .sometimes("leadership-is-handed-over", "a leader asks a follower to take over",
                 some_node(has_just_sent<TakeOver>))
      .sometimes("members-change", "a change of members is committed",
                 some_node(has_committed_a_change));
  return protocol;
}

PHI_REGISTER(kv_protocol);

}  // namespace
}  // namespace phi::zoo::kv
