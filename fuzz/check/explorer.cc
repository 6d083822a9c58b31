#include "phi/check/explorer.h"

#include <unistd.h>

#include <atomic>
#include <barrier>
#include <bit>
#include <condition_variable>
#include <deque>
#include <exception>
#include <limits>
#include <mutex>
#include <thread>

#include "phi/check/storage/shard.h"
#include "phi/sim/memory.h"

namespace phi::check {
namespace {

// A state's id is its index in its shard, times the number of shards, plus the shard's number.
constexpr std::uint32_t kNoParent = std::numeric_limits<std::uint32_t>::max();

// A thread's batch ends after this many states, or this many words of successors.
constexpr std::size_t kBatchStates = 4096;
constexpr std::size_t kBatchWords = 1 << 17;
constexpr std::size_t kDiveStates = 16;
// Small searches stay breadth first, which gives short witnesses.
constexpr std::size_t kDiveFrom = 4096;
constexpr std::size_t kDiveSupersteps = 32;
// Once every property has its witness, only an exception is left to find. That is worth so many.
constexpr std::uint64_t kStatesForAnException = 200'000;

class Explorer {
 public:
  Explorer(Space& space, const SearchConfig& config, StopToken& stop)
      : space_(space),
        config_(config),
        stop_(stop),
        threads_(static_cast<std::uint32_t>(config.options.threads)),
        open_(config.properties),
        expanded_(threads_),
        inserted_(threads_, EndSuperstep{this}) {
    const State initial = space.initial();
    width_ = initial.size();
    for (std::uint32_t i = 0; i < threads_; ++i) workers_.emplace_back(width_, threads_);
    send(workers_[0], initial, kNoParent);
  }

  Exploration run() {
    {
      std::vector<std::jthread> threads;
      for (std::uint32_t i = 0; i < threads_; ++i) threads.emplace_back([this, i] { work(i); });
      watch();
    }
    if (failure_) std::rethrow_exception(failure_);
    // A limit that was reached after the last state has cut nothing short.
    result_.limit = waiting_ == 0 && !incomplete_ ? Limit::kNone : stop_.limit();
    stop_.reset();
    result_.states = states_;
    for (const Worker& worker : workers_) result_.transitions += worker.transitions;
    for (const std::uint32_t id : pruned_) result_.pruned.push_back(path_to(id));
    return std::move(result_);
  }

 private:
  struct alignas(64) Outbox {
    std::vector<std::uint32_t> words;
    std::size_t used = 0;
  };
  struct alignas(64) Worker {
    Worker(std::size_t width, std::size_t threads) : shard(width), outboxes(threads) {}

    Shard shard;
    std::deque<std::uint32_t> waiting;
    std::vector<Outbox> outboxes;
    Visit visit;
    std::atomic<std::uint64_t> expanded = 0;
    std::uint64_t transitions = 0;
    std::uint64_t pruned = 0;
    unsigned bounds_hit = 0;
  };
  struct EndSuperstep {
    Explorer* explorer;
    void operator()() const noexcept { explorer->end_superstep(); }
  };

  void work(std::uint32_t self) {
    while (true) {
      guarded([&] { insert_successors(self); });
      inserted_.arrive_and_wait();
      if (over_) return;
      guarded([&] { expand_some(self); });
      expanded_.arrive_and_wait();
    }
  }

  template <class Work>
  void guarded(Work work) {
    try {
      work();
      return;
    } catch (
        const StopToken::Stopped&) {  // NOLINT(bugprone-empty-catch): the token holds the limit
    } catch (const std::bad_alloc&) {
      stop_.request_stop(Limit::kMemory);
    } catch (...) {
      const std::scoped_lock lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
      stop_.request_stop(Limit::kStates);
    }
    incomplete_ = true;
  }

  void insert_successors(std::uint32_t self) {
    Worker& worker = workers_[self];
    const std::uint64_t max_states = config_.options.max_states;
    const std::uint32_t room = kNoParent / threads_ - 1;
    const auto admit = [&] {
      if (worker.shard.size() < room && (max_states == 0 || admitted_++ < max_states)) {
        worker.waiting.push_back(worker.shard.size());
        return true;
      }
      stop_.request_stop(Limit::kStates);
      incomplete_ = true;
      return false;
    };
    for (Worker& sender : workers_) {
      Outbox& outbox = sender.outboxes[self];
      worker.shard.insert_all({outbox.words.data(), std::exchange(outbox.used, 0)}, admit);
    }
  }

  void end_superstep() {
    const std::scoped_lock lock(mutex_);
    states_ = waiting_ = 0;
    for (const Worker& worker : workers_) {
      states_ += worker.shard.size();
      waiting_ += worker.waiting.size();
    }
    // Dive whenever the number of states has grown by an eighth.
    if (config_.dives && states_ >= next_dive_) {
      next_dive_ = states_ + states_ / 8;
      diving_ = kDiveSupersteps;
    } else if (diving_ > 0) {
      --diving_;
    }
    // Only now do the shards stand still.
    for (const auto& [property, id] : found_) {
      if (!result_.found.contains(property)) result_.found[property] = path_to(id);
    }
    if (states_ > kStatesForAnException && has_all_witnesses()) {
      stop_.request_stop(Limit::kViolations);
    }
    over_ = waiting_ == 0 || stop_.limit() != Limit::kNone;
    if (over_) finished_.notify_one();
  }

  bool has_all_witnesses() const {
    const model::PropertyMask judged =
        config_.properties & ~model::property_bit(model::kExceptionIndex);
    const model::PropertyMask to_hold =
        judged & ~config_.spec->mask(model::Property::Kind::kSometimes);
    return to_hold != 0 && (open_ & judged) == 0 && !config_.options.outcomes;
  }

  void expand_some(std::uint32_t self) {
    Worker& worker = workers_[self];
    Visit& visit = worker.visit;
    std::size_t words = 0;
    for (std::size_t left = diving_ > 0 ? kDiveStates : kBatchStates;
         left > 0 && words < kBatchWords && !worker.waiting.empty(); --left) {
      stop_.poll();
      const std::uint32_t index = diving_ > 0 ? worker.waiting.back() : worker.waiting.front();
      diving_ > 0 ? worker.waiting.pop_back() : worker.waiting.pop_front();
      const std::uint32_t id = index * threads_ + self;
      visit.open = open_.load(std::memory_order_relaxed);
      visit.found = visit.threw = visit.bounds_hit = 0;
      visit.successors.clear();
      visit.outcome.clear();
      space_.expand(worker.shard.state(index), visit);
      worker.expanded.store(worker.expanded + 1, std::memory_order_relaxed);
      record(worker, id);
      for (std::size_t at = 0; at < visit.successors.size(); at += width_) {
        send(worker, {&visit.successors[at], width_}, id);
        ++worker.transitions;
      }
      words += visit.successors.size();
    }
  }

  void send(Worker& worker, Words state, std::uint32_t parent) const {
    const std::uint64_t hash = hash_words(state);
    Outbox& outbox = worker.outboxes[(hash & 0xFFFFFFFF) * threads_ >> 32];
    const std::size_t end = outbox.used + Shard::kHeaderWords + width_;
    if (end > outbox.words.size()) outbox.words.resize(2 * end);
    std::uint32_t* entry = &outbox.words[std::exchange(outbox.used, end)];
    entry[Shard::kTag] = static_cast<std::uint32_t>(hash >> 32);
    entry[Shard::kParent] = parent;
    std::ranges::copy(state, entry + Shard::kHeaderWords);
  }

  void record(Worker& worker, std::uint32_t id) {
    const Visit& visit = worker.visit;
    const model::PropertyMask fresh = (visit.found | visit.threw) & visit.open;
    const bool outcome = config_.options.outcomes && !visit.outcome.empty();
    // Sample the first few pruned states, and then ever fewer.
    const bool sample =
        visit.bounds_hit != 0 && (++worker.pruned <= 16 || std::popcount(worker.pruned) == 1);
    if (fresh == 0 && !outcome && !sample && (visit.bounds_hit & ~worker.bounds_hit) == 0) return;
    const std::scoped_lock lock(mutex_);
    for (model::PropertyMask rest = fresh & visit.found; rest != 0; rest &= rest - 1) {
      found_.emplace(std::countr_zero(rest), id);
    }
    open_ &= ~fresh;
    result_.threw |= visit.threw;
    result_.bounds_hit |= worker.bounds_hit |= visit.bounds_hit;
    if (sample) pruned_.push_back(id);
    if (outcome) result_.outcomes.insert(visit.outcome);
  }

  void watch() {
    const Options& options = config_.options;
    // The caller needs no run for a property that was reached.
    model::PropertyMask told = options.progress
                                   ? config_.spec->mask(model::Property::Kind::kSometimes)
                                   : ~model::PropertyMask{0};
    std::unique_lock lock(mutex_);
    for (unsigned tick = 1;; ++tick) {
      if (finished_.wait_for(lock, std::chrono::milliseconds(10), [&] { return over_; })) return;
      const std::chrono::duration<double> time = std::chrono::steady_clock::now() - config_.start;
      if (options.max_seconds > 0 && time.count() >= options.max_seconds) {
        stop_.request_stop(Limit::kSeconds);
      }
      if (tick % 10 != 0) continue;
      Progress progress{states_, states_, sim::memory_use(getpid()).resident, time.count()};
      for (const Worker& worker : workers_) progress.waiting -= worker.expanded;
      if (progress.bytes >= options.max_bytes) stop_.request_stop(Limit::kMemory);
      std::map<std::size_t, Path> news = result_.found;
      std::erase_if(
          news, [&](const auto& entry) { return (told & model::property_bit(entry.first)) != 0; });
      lock.unlock();
      guarded([&] {
        for (const auto& [property, path] : news) {
          told |= model::property_bit(property);
          progress.found.emplace_back(config_.spec->property_name(property),
                                      space_.run_along(path, property));
        }
        if (options.progress && !options.progress(progress))
          stop_.request_stop(Limit::kInterrupted);
      });
      lock.lock();
    }
  }

  Path path_to(std::uint32_t id) const {
    Path path;
    while (id != kNoParent) {
      const Shard& shard = workers_[id % threads_].shard;
      const Words state = shard.state(id / threads_);
      path.emplace_back(state.begin(), state.end());
      id = shard.parent(id / threads_);
    }
    std::ranges::reverse(path);
    return path;
  }

  Space& space_;
  const SearchConfig& config_;
  StopToken& stop_;
  std::uint32_t threads_;
  std::size_t width_ = 0;
  std::deque<Worker> workers_;
  std::atomic<model::PropertyMask> open_;
  std::atomic<std::uint64_t> admitted_ = 0;
  // Some state was dropped, or not fully expanded.
  std::atomic<bool> incomplete_ = false;
  std::barrier<> expanded_;
  std::barrier<EndSuperstep> inserted_;

  // Guards all below. Workers read the next two without it, since they change only at a barrier.
  std::mutex mutex_;
  bool over_ = false;
  std::size_t diving_ = 0;
  std::uint64_t next_dive_ = kDiveFrom;
  std::uint64_t states_ = 0;
  std::uint64_t waiting_ = 0;
  std::condition_variable finished_;
  std::exception_ptr failure_;
  std::map<std::size_t, std::uint32_t> found_;
  std::vector<std::uint32_t> pruned_;
  Exploration result_;
};

}  // namespace

Exploration explore(Space& space, const SearchConfig& config, StopToken& stop) {
  return Explorer(space, config, stop).run();
}

}  // namespace phi::check
