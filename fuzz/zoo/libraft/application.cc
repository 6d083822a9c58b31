// What a program that uses libraft does: it applies commands, serves clients and changes members.
#include <algorithm>
#include <memory>
#include <span>
#include <utility>

#include "fuzz/zoo/libraft/node.h"

namespace phi::libraft {
namespace {

struct Submission {
  struct raft_apply request;
  CallId call;
};

}  // namespace

void Node::connect_application() {
  fsm_.version = 1;
  fsm_.apply = [](raft_fsm*, const raft_buffer* buffer, void** result) {
    Node& node = current();
    const auto entry = from_buffer<Entry>(*buffer);
    current_context().output(
        properties::Applied<Entry>{narrow(node.term_), narrow(node.raft_.last_applied) + 1, entry});
    *result = entry.command
                  ? std::construct_at(allocate<Reply>(), node.machine_.apply(*entry.command))
                  : nullptr;
    return 0;
  };
  fsm_.snapshot = [](raft_fsm*, raft_buffer** buffers, unsigned* count) {
    *buffers = std::construct_at(allocate<raft_buffer>(), to_buffer(current().machine_));
    *count = 1;
    return 0;
  };
  fsm_.restore = [](raft_fsm*, raft_buffer* buffer) {
    current().machine_ = from_buffer<Machine>(*buffer);
    return 0;
  };
}

void Node::submit(Entry entry) {
  entry.term = narrow(term_);
  const raft_buffer buffer = to_buffer(entry);
  auto* const submission = allocate<Submission>();
  raft_apply_cb answer = nullptr;
  if (entry.command) {
    submission->call = entry.command->call;
    answer = [](struct raft_apply* request, int status, void* result) {
      // After a loss of leadership the outcome is unknown, and the client times out.
      if (status != 0) return;
      current_context().reply(reinterpret_cast<Submission*>(request)->call,
                              result == nullptr ? Reply::ok() : *static_cast<Reply*>(result));
    };
  }
  expect_success(raft_apply(&raft_, &submission->request, &buffer, 1, answer), "raft_apply");
}

void Node::on_call(CallId call, const Operation& operation, Context& context) {
  if (!leads()) return context.refuse(call);
  const auto scope = begin(context);
  submit({.command = Command{call, operation}});
  finish(context);
}

void Node::on_request(int request, Context& context) {
  if (!leads()) return;
  if (members_change_) {
    if (!std::exchange(flipping_, true)) context.flip_coin(processes_);
    return;
  }
  const auto scope = begin(context);
  submit({.request = request});
  finish(context);
}

// A stranger becomes a spare, a spare a voter, and a voter is removed. libraft refuses any of these
// while another is under way.
void Node::on_coin(std::size_t side, Context& context) {
  flipping_ = false;
  if (!leads()) return;
  const auto scope = begin(context);
  const ProcessId p(side);
  const std::span servers(raft_.configuration.servers, raft_.configuration.n);
  auto* const change = allocate<raft_change>();
  if (std::ranges::find(servers, id_of(p), &raft_server::id) == servers.end()) {
    raft_add(&raft_, change, id_of(p), address_of(p), nullptr);
  } else if (!voters().contains(p)) {
    raft_assign(&raft_, change, id_of(p), RAFT_VOTER, nullptr);
  } else if (voters().size() > 1) {
    raft_remove(&raft_, change, id_of(p), nullptr);
  }
  finish(context);
}

ProcessSet Node::voters() const {
  ProcessSet found;
  for (const Server& server : from_libraft(raft_.configuration)) {
    if (server.votes) found.insert(server.id());
  }
  return found;
}

}  // namespace phi::libraft
