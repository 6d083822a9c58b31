// Calling a function in a watched child. Its result is of a type that the codec knows.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <stdexcept>
#include <utility>
#include <variant>
#include <vector>

#include "fuzz/isolate/child.h"
#include "fuzz/isolate/in_child.h"
#include "fuzz/isolate/pool.h"

namespace phi::isolate {

// Exactly one of the two is set.
template <class T>
struct ValueOrDeath {
  std::optional<T> value;
  std::optional<Death> death;
};

// Calls `work(report)` in a child. Each `report(progress)` there calls `on_progress` here. Once
// that has returned false, so does `report`, which asks the work to end early. If the work throws,
// this throws std::runtime_error with the same text. Throws Trouble.
template <class T, class Progress>
ValueOrDeath<T> run_isolated(const auto& work, const auto& on_progress,
                             double hang_seconds = kHangSeconds) {
  using Message = std::variant<Progress, T>;
  const auto report = [](const Progress& progress) {
    send(Message(std::in_place_index<0>, progress));
    return !stop_requested();
  };
  std::optional<T> value;
  Child child([&] { send(Message(std::in_place_index<1>, work(report))); },
              receive<Message>([&](Message message) {
                if (message.index() == 1) {
                  value = std::get<1>(std::move(message));
                } else if (!on_progress(std::get<0>(message))) {
                  child.request_stop();
                }
              }),
              hang_seconds);
  std::optional<Death> death = child.finish();
  if (value) return {std::move(value), {}};
  if (!death) throw std::runtime_error("a child process ended without a result");
  death->rethrow();
  return {{}, std::move(death)};
}

// The same for a `work()` that reports no progress.
template <class T>
ValueOrDeath<T> run_isolated(const auto& work) {
  return run_isolated<T, bool>([&](const auto&) { return work(); }, [](bool) { return true; });
}

// For many small items, where a fork each would cost too much. Calls work(0) to work(count − 1) in
// `jobs` children, and for each of them, in this process, either `done` or `died`. An item that
// throws has died, with Death::exception set. A new child takes over the items of one that dies.
// Once `stop` is true it takes the results that have been sent, and returns. Throws Trouble.
template <class T>
void for_each_isolated(std::size_t count, std::size_t jobs,
                       const std::function<T(std::size_t)>& work,
                       const std::function<void(std::size_t, T)>& done,
                       const std::function<void(std::size_t, const Death&)>& died,
                       const std::function<bool()>& stop = {}) {
  const auto stops = [&] { return stop && stop(); };
  if (stops()) return;
  jobs = std::max<std::size_t>(jobs, 1);
  // Job j takes the items j, j + jobs, and so on. This is the one that each is working on.
  std::vector<std::size_t> current(std::min(jobs, count));
  const auto advance = [&](std::size_t job) {
    return std::exchange(current[job], current[job] + jobs);
  };
  Pool pool;
  const std::function<void(std::size_t)> start = [&](std::size_t job) {
    pool.start(
        [&] {
          while (current[job] < count) {
            const T result = work(advance(job));
            leave_protocol_code();
            send(result);
          }
        },
        receive<T>([&, job](T result) { done(advance(job), std::move(result)); }),
        [&, job](const Child& child) {
          if (child.death()) child.death()->throw_if_trouble();
          if (child.death() && current[job] < count) died(advance(job), *child.death());
          if (current[job] < count) start(job);
        });
  };
  for (std::size_t job = 0; job < current.size(); ++job) {
    current[job] = job;
    start(job);
  }
  // The last poll comes after the stop, so that no result that was sent before it is lost.
  for (bool is_last = false; !is_last && !pool.empty(); pool.poll()) {
    pool.wait();
    is_last = stops();
  }
}

}  // namespace phi::isolate
