#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <new>
#include <stdexcept>

#include "phi/check/space.h"
#include "phi/check/storage/transition_cache.h"
#include "phi/model/global_state.h"
#include "phi/model/spec.h"
#include "phi/sim/judge.h"

namespace phi::check {

// Evaluates the protocol's properties on a global state that is put together from cached processes.
class StateMonitor {
 public:
  explicit StateMonitor(const Setting& setting) {
    global_state_.setting = &setting;
    global_state_.processes = {processes_.data(), setting.processes};
    global_state_.inputs = {inputs_.data(), setting.processes};
  }
  StateMonitor(const StateMonitor&) = delete;
  StateMonitor& operator=(const StateMonitor&) = delete;

  model::GlobalState& global_state() { return global_state_; }
  void set_process(ProcessId p, const Visible& log, const model::Process& process) {
    processes_[p] = &process;
    inputs_[p] = log.input;
    if (log.started) global_state_.started.insert(p);
  }

  // An `eventually` property is evaluated only at rest, when nothing more will happen.
  void evaluate(bool at_rest, Visit& visit) const {
    using Kind = model::Property::Kind;
    const model::PropertyMask exception = model::property_bit(model::kExceptionIndex);
    for (auto rest = visit.open & ~visit.found & ~exception; rest != 0; rest &= rest - 1) {
      const auto index = static_cast<std::size_t>(std::countr_zero(rest));
      const model::Property& property = global_state_.setting->spec->properties[index];
      if (property.kind == Kind::kEventually && !at_rest) continue;
      try {
        const auto holds = property.kind == Kind::kEventually ? sim::holds_at_rest : sim::holds;
        if (holds(property, global_state_) == (property.kind == Kind::kSometimes)) {
          visit.found |= model::property_bit(index);
        }
      } catch (const std::bad_alloc&) {
        throw;
      } catch (const model::BeyondOutputs&) {
        throw std::invalid_argument(global_state_.setting->spec->name +
                                    ": by_outputs() is false: " + property.name +
                                    " reads more than inputs and outputs");
      } catch (...) {
        visit.threw |= model::property_bit(index);
        visit.found |= exception;
      }
    }
  }

 private:
  model::GlobalState global_state_;
  std::array<const model::Process*, kMaxProcesses> processes_;
  std::array<int, kMaxProcesses> inputs_;
};

}  // namespace phi::check
