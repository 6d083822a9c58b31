// Several watched children at once.
#pragma once

#include <cstddef>
#include <functional>
#include <list>

#include "fuzz/isolate/child.h"

namespace phi::isolate {

// Its owner decides what to start and when, in a loop of poll() and wait(). All callbacks run on
// the owner's thread, within poll(), cut_all_short() or kill_all().
class Pool {
 public:
  // Called once, after the child's last message. It may start another child.
  using OnEnd = std::function<void(const Child&)>;

  // The result is valid until `on_end` has returned.
  Child& start(const std::function<void()>& work, Listener listener, OnEnd on_end);

  // Takes the messages that have come and removes the children that have ended. Does not block.
  void poll();
  // Returns when a child has news, or after 20 ms.
  void wait() const;
  // As Child::kill_after_step() and Child::cut_short().
  void kill_all_after_their_steps();
  void cut_all_short();
  void kill_all();

  std::size_t size() const { return running_.size(); }
  bool empty() const { return running_.empty(); }

 private:
  struct Running {
    Running(const std::function<void()>& work, Listener listener, OnEnd on_end);

    Child child;
    OnEnd on_end;
  };

  std::list<Running> running_;
};

}  // namespace phi::isolate
