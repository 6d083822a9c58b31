#include "fuzz/isolate/stop.h"

#include <unistd.h>

#include <algorithm>
#include <utility>
#include <vector>

namespace phi::isolate {
namespace {

struct Condition {
  // A child has copies of its parent's conditions, which are not meant for it.
  pid_t owner;
  std::function<bool()> holds;
};

std::vector<Condition> conditions;

}  // namespace

StopWhen::StopWhen(std::function<bool()> condition) {
  conditions.push_back({getpid(), std::move(condition)});
}

StopWhen::~StopWhen() { conditions.pop_back(); }

bool should_stop() {
  return std::ranges::any_of(
      conditions, [](const Condition& each) { return each.owner == getpid() && each.holds(); });
}

}  // namespace phi::isolate
