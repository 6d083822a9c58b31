#pragma once

#include <algorithm>
#include <cstdint>
#include <mutex>
#include <set>
#include <string>
#include <utility>

#include "fuzz/util/hash.h"
#include "phi/base/random.h"
#include "phi/check/check.h"
#include "phi/model/spec.h"

namespace phi::props {

// Notes each situation that a driver shows to a protocol's properties, but for the names of the
// processes. Two searches that cover the same runs take the same census, which says far more than
// their verdicts do.
class Census {
 public:
  using GlobalStates = std::set<std::uint64_t>;

  // Adds properties that hold everywhere, but for "avoids" in the situation `avoided`.
  explicit Census(model::Spec& spec) {
    using Kind = model::Property::Kind;
    const auto note = [this](std::uint64_t entry) {
      const std::scoped_lock lock(mutex_);
      seen_.insert(entry);
      return entry != avoided;
    };
    spec.add_property("avoids", "", Kind::kAtEnd,
                      [=](const model::GlobalState& now) { return note(digest(now)); });
    spec.add_property("avoids-at-rest", "", Kind::kEventually,
                      [=](const model::GlobalState& now) { return note(digest(now) + 1); });
  }

  // What has been seen since the last call.
  GlobalStates take() { return std::exchange(seen_, {}); }

  static std::uint64_t digest(const model::GlobalState& now) {
    std::uint64_t sum = now.requests;
    for (const ProcessId p : ProcessSet::all(now.processes.size())) {
      const model::Process& process = *now.processes[p];
      const bool opaque = now.setting->spec->traits.opaque_inputs;
      std::uint64_t own = now.crashed.contains(p) ? 1 : 0;
      own = base::mix(own, !now.started.contains(p) ? 9
                           : opaque                 ? 0
                                                    : static_cast<unsigned>(now.inputs[p]));
      own = base::mix(own, now.cut_off.empty() ? 0 : now.cut_off[p].size());
      for (std::uint32_t i = 1; i <= process.written(); ++i) {
        own = base::mix(own, process.effects().recipients[i - 1].size());
        own = base::mix(own, process.message(i).kind());
      }
      for (std::size_t i = 0; i < process.outputs(); ++i) {
        std::string bytes;
        process.output(i).encode(bytes);
        own = base::mix(own, opaque ? bytes.size() : util::hash_bytes(bytes));
      }
      sum += base::mix(own, process.written());
    }
    return sum;
  }

  std::uint64_t avoided = 0;

 private:
  std::mutex mutex_;
  GlobalStates seen_;
};

// The runs of the cross-check would fill the gaps that a census is to find.
inline check::Result search_alone(const Setting& setting, check::Options options = {}) {
  options.cross_check = false;
  return check::check(setting, options);
}

}  // namespace phi::props
