#include "fuzz/isolate/pool.h"

#include <utility>
#include <vector>

namespace phi::isolate {

Pool::Running::Running(const std::function<void()>& work, Listener listener, OnEnd on_end)
    : child(work, std::move(listener)), on_end(std::move(on_end)) {}

Child& Pool::start(const std::function<void()>& work, Listener listener, OnEnd on_end) {
  return running_.emplace_back(work, std::move(listener), std::move(on_end)).child;
}

void Pool::poll() {
  for (auto member = running_.begin(); member != running_.end();) {
    if (member->child.poll()) {
      ++member;
      continue;
    }
    member->on_end(member->child);
    member = running_.erase(member);
  }
}

void Pool::wait() const {
  std::vector<const Child*> children;
  for (const Running& member : running_) children.push_back(&member.child);
  if (!children.empty()) Child::wait_for_any(children);
}

void Pool::kill_all_after_their_steps() {
  for (Running& member : running_) member.child.kill_after_step();
}

void Pool::cut_all_short() {
  for (Running& member : running_) member.child.cut_short();
  poll();
}

void Pool::kill_all() {
  for (Running& member : running_) member.child.kill();
  poll();
}

}  // namespace phi::isolate
