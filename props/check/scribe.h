// A random protocol with a disk that suits the monotonic search.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "fuzz/util/hash.h"
#include "phi/base/random.h"
#include "phi/protocol.h"

namespace phi::props {

// It does things at random, the same for each seed, and its outputs tell much of what it has seen.
// With some seeds it reads its disk after recovery too, or reads its clock, or p1 is special.
class Scribe {
 public:
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Scribe(ProcessId self, const Setting& setting)
      : seed_(static_cast<std::uint64_t>(setting.number("seed"))),
        rereads_(seed_ % 5 == 0),
        reads_clock_(seed_ % 7 == 0 && setting.spec->uses_clock()),
        acts_left_(setting.processes == 1 ? 3 : 2) {
    if (seed_ % 4 == 0 && self == 0) seed_ += 1000;
  }

  void on_start(Context& context) { act(0, context); }
  void on_restart(Context& context) {
    acts_left_ = 2;
    act(util::hash_bytes(context.disk().read("log")), context);
  }
  void on_message(ProcessId /*from*/, int message, Context& context) {
    act(10U + static_cast<unsigned>(message), context);
  }
  void on_timer(std::size_t timer, Context& context) { act(20 + timer, context); }
  void on_sync(int token, bool ok, Context& context) {
    act(static_cast<unsigned>(token) + (ok ? 30U : 40U), context);
  }

  PHI_FIELDS(mood_, acts_left_)

 private:
  void act(std::uint64_t event, Context& context) {
    if (acts_left_ == 0) return;
    --acts_left_;
    Disk& disk = context.disk();
    if (rereads_ && acts_left_ == 0) event += util::hash_bytes(disk.read("log"));
    if (reads_clock_ && acts_left_ == 0) event += context.now() > 0 ? 100U : 0U;
    base::Random random(base::mix(base::mix(seed_, event), 2 * disk.files().size() + mood_));
    for (int i = 0; i < 3; ++i) {
      const unsigned lot = random.below(10U);
      if (lot < 3) context.output(random.below(1000));
      if (lot == 3) context.broadcast(random.below(2));
      if (lot == 4) context.set_timer(random.below(2), 1 + random.below(2));
      if (lot == 5 || lot == 6) disk.append("log", random.one_in(2) ? "a" : "b");
      if (lot == 6 || lot == 7) disk.sync("log", random.below(2));
      if (lot == 8) disk.sync_directory(2);
      if (lot == 9) mood_ = random.below(2U);
    }
  }

  std::uint64_t seed_;
  bool rereads_;
  bool reads_clock_;
  // In this life.
  int acts_left_;
  unsigned mood_ = 0;
};

// The same as wrapped code would be, with a mark that is durable beside its disk.
class WrappedScribe : public wrap::Adapter<WrappedScribe> {
 public:
  using Message = int;
  using Output = int;
  using Context = Scribe::Context;

  WrappedScribe(ProcessId self, const Setting& setting) : scribe_(self, setting) {}

  void on_start(Context& context) {
    const auto scope = enter(context);
    scribe_.on_start(context);
  }
  int durable() const { return mark_; }
  void on_restart(const int& mark, Context& context) {
    mark_ = mark;
    context.output(1000 + mark);
    scribe_.on_restart(context);
  }
  void on_message(ProcessId from, int message, Context& context) {
    scribe_.on_message(from, message, context);
    mark_ = 1 + message;
  }
  void on_timer(std::size_t timer, Context& context) {
    mark_ = 3;
    scribe_.on_timer(timer, context);
    mark_ = 0;
  }
  void on_sync(int token, bool ok, Context& context) { scribe_.on_sync(token, ok, context); }

  PHI_FIELDS(scribe_, mark_)

 private:
  Scribe scribe_;
  int mark_ = 0;
};

}  // namespace phi::props
