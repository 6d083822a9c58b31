#include "fuzz/zoo/vr/node.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace phi::zoo::vr {
namespace {

// In heartbeats.
constexpr Ticks kViewChangeDelay = 3;

}  // namespace

std::string Message::describe() const {
  std::string head = fmt::format("{} view {}", to_text(kind), view);
  switch (kind) {
    case Kind::kPrepare:
      return fmt::format("{}, {} at {}, commit {}", head, entry.describe(), op, commit);
    case Kind::kPrepareOk:
      return fmt::format("{}, op {}", head, op);
    case Kind::kCommit:
      return fmt::format("{}, op {}, commit {}", head, op, commit);
    case Kind::kDoViewChange:
    case Kind::kStartView:
      return fmt::format("{}, {} of view {}, commit {}", head, log.describe(), normal_view, commit);
    case Kind::kRecovery:
      return fmt::format("recovery, nonce {}", op);
    case Kind::kRecoveryResponse:
      return fmt::format("{}, nonce {}, {}, commit {}", head, op, log.describe(), commit);
    default:
      return head;
  }
}

Node::Node(ProcessId self, const Setting& setting)
    : bug_(bug_of(setting)),
      self_(self),
      processes_(setting.processes),
      acknowledged_(setting.processes) {}

void Node::on_start(Context& context) { enter_view(0, {}, context); }

void Node::on_request(int request, Context& context) {
  if (!leads()) return;
  log_.append({view_, request});
  context.broadcast({Kind::kPrepare, view_, log_.last(), commit_, log_[log_.last()]});
}

void Node::on_timer(Timer timer, Context& context) {
  if (timer == Timer::kViewChange) return change_view(view_ + 1, context);
  context.broadcast({Kind::kCommit, view_, log_.last(), commit_});
  context.set_timer(Timer::kHeartbeat);
}

void Node::on_message(ProcessId from, const Message& message, Context& context) {
  if (message.view < view_) return;
  const bool in_view = message.view == view_ && normal();
  switch (message.kind) {
    case Kind::kPrepare:
    case Kind::kCommit:
      if (in_view) return follow_primary(from, message, context);
      if (bug_ == Bug::kStateTransferTruncates) {
        cut(log_, commit_, context);
        enter_view(message.view, log_, context);
      }
      return context.send(from, {Kind::kGetState, message.view});
    case Kind::kPrepareOk:
      if (in_view) count_copy(from, message.op, context);
      return;
    case Kind::kGetState:
      if (in_view) context.send(from, state(Kind::kStartView));
      return;
    case Kind::kStartView:
      if (!in_view || message.op > log_.last()) enter_view(message.view, message.log, context);
      return follow_primary(from, message, context);
    case Kind::kStartViewChange:
    case Kind::kDoViewChange:
      if (in_view) return;
      if (message.view > view_) change_view(message.view, context);
      if (message.kind == Kind::kDoViewChange) count_report(from, message, context);
      if (!normal()) count_changer(from, context);
      return;
    default:
      return;
  }
}

// Normal operation.

void Node::follow_primary(ProcessId from, const Message& message, Context& context) {
  context.set_timer(Timer::kViewChange, kViewChangeDelay);
  if (message.kind == Kind::kPrepare && message.op == log_.last() + 1) log_.append(message.entry);
  apply_up_to(message.commit, context);
  if (message.op > log_.last()) {
    context.send(from, {Kind::kGetState, view_});
  } else if (log_.last() > message.commit) {
    context.send(from, {Kind::kPrepareOk, view_, log_.last()});
  }
}

void Node::count_copy(ProcessId from, int op, Context& context) {
  acknowledged_[from] = std::max(acknowledged_[from], op);
  ProcessSet holders = {self_};
  for (const ProcessId p : context.others()) {
    if (acknowledged_[p] >= op) holders.insert(p);
  }
  if (is_majority(holders)) apply_up_to(op, context);
}

void Node::apply_up_to(int op, Context& context) {
  while (commit_ < std::min(op, log_.last())) {
    ++commit_;
    context.output(Applied{view_, commit_, log_[commit_]});
  }
}

// View change.

void Node::change_view(int view, Context& context) {
  view_ = view;
  changers_ = {self_};
  if (bug_ != Bug::kReportsKept) reporters_.clear();
  context.broadcast({Kind::kStartViewChange, view_});
  context.cancel_timer(Timer::kHeartbeat);
  context.set_timer(Timer::kViewChange, kViewChangeDelay);
}

void Node::count_changer(ProcessId from, Context& context) {
  if (is_majority(changers_)) return;
  changers_.insert(from);
  if (!is_majority(changers_)) return;
  if (primary() == self_) return count_report(self_, state(Kind::kDoViewChange), context);
  context.send(primary(), state(Kind::kDoViewChange));
}

void Node::count_report(ProcessId from, const Message& report, Context& context) {
  const int commit = std::max(report.commit, reporters_.empty() ? 0 : best_.commit);
  if (reporters_.empty() ||
      std::pair(report.normal_view, report.op) > std::pair(best_.normal_view, best_.op)) {
    best_ = report;
  }
  best_.commit = commit;
  reporters_.insert(from);
  if (!is_majority(reporters_)) return;
  enter_view(view_, best_.log, context);
  apply_up_to(commit, context);
  context.broadcast(state(Kind::kStartView));
}

void Node::enter_view(int view, const Log& log, Context& context) {
  int common = 0;
  while (common < log.last() && log_.holds(common + 1, log[common + 1])) ++common;
  cut(log_, common, context);
  log_ = log;
  view_ = normal_view_ = view;
  // This is too late for a view change that is given up.
  if (bug_ == Bug::kReportsKept) reporters_.clear();
  if (leads()) {
    acknowledged_.fill(0);
    context.output(Elected{view_, log_.entries()});
    context.cancel_timer(Timer::kViewChange);
    context.set_timer(Timer::kHeartbeat);
  } else {
    context.cancel_timer(Timer::kHeartbeat);
    context.set_timer(Timer::kViewChange, kViewChangeDelay);
  }
}

Message Node::state(Kind kind) const {
  return {kind, view_, log_.last(), commit_, {}, normal_view_, log_};
}

std::uint64_t Node::abstract_state() const {
  const int counters =
      std::min(view_, 7) << 5 | std::min(normal_view_, 7) << 2 | std::min(commit_, 3);
  return log_.shape() << 8 | static_cast<std::uint64_t>(counters);
}

std::string Node::describe() const {
  const char* status = leads() ? "primary of" : normal() ? "backup in" : "changing to";
  return fmt::format("{} view {}, log {}, commit {}", status, view_, log_.describe(), commit_);
}

}  // namespace phi::zoo::vr
