#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <new>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "phi/core/process.h"
#include "phi/core/text.h"
#include "phi/history/call.h"
#include "phi/history/linearizability.h"
#include "phi/model/global_state.h"
#include "phi/model/spec.h"
#include "phi/model/typed_node.h"

namespace phi {

// What a property may look at. Messages and outputs are the whole history of the run, across
// restarts, and count only if they were made before a crash.
template <class N>
class World {
  // A function with a parameter pack can have no default argument after it, so the conversion of
  // the first part is what notes the caller's place.
  struct FirstPart {
    template <class Part>
    FirstPart(const Part& value, const char* file = __builtin_FILE(),
              unsigned line = __builtin_LINE())
        : part(&value),
          explain([](const World& world, const void* erased, [[maybe_unused]] bool is_alone) {
            const Part& part = *static_cast<const Part*>(erased);
            world.explain(part);
            if constexpr (std::is_convertible_v<const Part&, std::string_view> &&
                          !std::is_array_v<Part>) {
              if (is_alone) world.global_state_.explanation->wording = words_of(part);
            }
          }),
          file(file),
          line(line) {}

    const void* part;
    void (*explain)(const World&, const void*, bool);
    const char* file;
    unsigned line;
  };

 public:
  using Message = typename N::Message;
  using Output = typename N::Output;

  explicit World(const model::GlobalState& global_state) : global_state_(global_state) {}

  const Setting& setting() const { return *global_state_.setting; }
  std::size_t processes() const { return setting().processes; }
  std::size_t faults() const { return setting().faults; }

  ProcessSet all() const { return ProcessSet::all(processes()); }
  ProcessSet started() const { return global_state_.started & all(); }
  ProcessSet crashed() const { return beyond_outputs().crashed & all(); }
  // The spares that have not joined. They count as neither crashed nor uncrashed.
  ProcessSet dormant() const { return global_state_.dormant & all(); }
  ProcessSet uncrashed() const { return all() - crashed() - dormant(); }
  // False while the link is cut.
  bool reaches(ProcessId from, ProcessId to) const {
    return beyond_outputs().cut_off.empty() || !global_state_.cut_off[to].contains(from);
  }
  // How many have been made. They are numbered from 1.
  std::size_t requests() const { return beyond_outputs().requests; }

  // Nothing, until the process has started.
  std::optional<int> input(ProcessId p) const {
    return global_state_.started.contains(p) ? std::optional(global_state_.inputs[p])
                                             : std::nullopt;
  }
  const std::vector<Message>& messages(ProcessId p) const {
    beyond_outputs();
    return effects(p).messages;
  }
  const std::vector<Output>& outputs(ProcessId p) const { return effects(p).outputs; }
  // The last output, or null.
  const Output* decision(ProcessId p) const {
    if (outputs(p).empty()) return nullptr;
    if constexpr (std::is_same_v<Output, bool>) {
      // A vector<bool> holds no bool to point to.
      static constexpr std::array<bool, 2> kValues = {false, true};
      return &kValues[outputs(p).back() ? 1 : 0];
    } else {
      return &outputs(p).back();
    }
  }

  // Of a crashed process, the state at the moment of its crash.
  const N& node(ProcessId p) const {
    look_at("a node");
    return model::node_of<N>(process(p));
  }
  // As the process itself would read it.
  const Disk& disk(ProcessId p) const {
    static_assert(HandlesSyncs<N>,
                  "for a disk, a node needs on_sync(int token, bool ok, Context&)");
    look_at("a disk");
    return *process(p).effects().disk;
  }

  struct Envelope {
    ProcessId from;
    ProcessId to;
    const Message& message;
  };
  // The messages that are on their way to a process that has neither crashed nor halted, by writer
  // and then in the order of sending.
  std::vector<Envelope> in_flight() const {
    look_at("the messages in flight");
    ProcessSet running = uncrashed();
    for (const ProcessId p : all()) {
      if (effects(p).halted) running.erase(p);
    }
    std::vector<Envelope> found;
    for (const ProcessId from : all()) {
      for (std::uint32_t i = 0; i < messages(from).size(); ++i) {
        for (const ProcessId to : global_state_.in_flight->awaiting(from, i + 1) & running) {
          found.push_back({from, to, messages(from)[i]});
        }
      }
    }
    return found;
  }

  // The calls of the clients, oldest first, but for those that every node refused. Call number k is
  // made at position 2k, and returns at the odd position after the last call that was made by then.
  auto history() const {
    static_assert(HandlesCalls<N>, "only a node with on_call has a history");
    std::vector<Call<typename N::Operation, typename N::Reply>> found;
    int number = 0;
    for (const model::Clients::Call& call : beyond_outputs().clients->calls()) {
      if (++number; call.refused()) continue;
      found.push_back({call.client,
                       setting()
                           .spec->operations[call.operation]
                           .make(number)
                           .template as<typename N::Operation>(),
                       std::nullopt, 2 * static_cast<std::uint64_t>(number), std::nullopt});
      if (!call.answered()) continue;
      found.back().reply = effects(ProcessId(call.replier)).replies[call.reply - 1];
      found.back().returned = 2 * std::uint64_t{call.answered_after} + 1;
    }
    return found;
  }
  // Whether any client has an answer.
  bool answered() const {
    return beyond_outputs().clients != nullptr &&
           std::ranges::any_of(global_state_.clients->calls(), &model::Clients::Call::answered);
  }

  // Whether history() is linearizable from that first state. If not, it says why, as fail() does.
  template <history::SequentialModel Model>
  bool is_linearizable(const Model& first = Model()) const {
    if (!answered()) return true;
    const history::History<Model> calls = history();
    const auto number = [&](std::size_t call) { return static_cast<int>(calls[call].called / 2); };
    model::Explanation* explanation = global_state_.explanation;
    history::Options options{.explain = explanation != nullptr && explanation->wants_text};
    options.call_name = [&](std::size_t call) {
      return "c" + std::to_string(calls[call].client + 1) + "'s #" + std::to_string(number(call));
    };
    const history::Result result = history::check<Model>(calls, options, first);
    // Memory is the only limit here. Running out of it is neither a pass nor a violation.
    if (result.verdict == history::Verdict::kUnknown) throw std::bad_alloc();
    if (result.verdict == history::Verdict::kLinearizable) return true;
    if (explanation == nullptr) return false;
    *explanation = {explanation->wants_text, {}, {}, {}};
    if (!result.violation) return false;
    explanation->text = result.violation->text;
    std::ranges::replace(explanation->text, '\n', ' ');
    for (const std::size_t call : result.violation->core) {
      explanation->calls.push_back(number(call));
      explanation->culprits.insert(
          ProcessId(global_state_.clients->calls()[calls[call].called / 2 - 1].replier));
    }
    return false;
  }

  // Real time, which no node can see, and the clock of p.
  Ticks time() const { return clocks().time(); }
  Ticks now(ProcessId p) const { return clocks().read(checked(p)); }

  // Returns false, and says why in a report: `return world.fail(p, " decided ", value);`.
  // The processes among the parts stand out in pictures. Failures are told apart by where this is
  // called and by the parts that are C strings, or by a string that is the only part.
  template <class... Parts>
  bool fail(FirstPart first, const Parts&... parts) const {
    if (model::Explanation* explanation = global_state_.explanation) {
      *explanation = {explanation->wants_text, {}, {}, {}, first.file, first.line};
      first.explain(*this, first.part, sizeof...(parts) == 0);
      (explain(parts), ...);
    }
    return false;
  }
  bool fail() const { return fail(""); }

 private:
  ProcessId checked(ProcessId p) const {
    if (p >= processes()) throw std::out_of_range("a property names a process outside the group");
    return p;
  }
  const model::Process& process(ProcessId p) const { return *global_state_.processes[checked(p)]; }
  const EffectsOf<N>& effects(ProcessId p) const { return model::effects_of<N>(process(p)); }

  const model::GlobalState& beyond_outputs() const {
    if (global_state_.outputs_only) [[unlikely]] {
      throw model::BeyondOutputs();
    }
    return global_state_;
  }
  void look_at(const char* what) const {
    beyond_outputs();
    if (!setting().spec->traits.judged_by_effects) return;
    throw std::logic_error(std::string("a property looks at ") + what +
                           ", against judged_by_effects()");
  }
  const model::Clocks& clocks() const {
    if (global_state_.clocks != nullptr) return *global_state_.clocks;
    throw std::logic_error("a property asks for the time, but the protocol lacks uses_clock()");
  }

  // Of a sentence that the property has put together: what is in brackets or quotes is a value.
  static std::string words_of(std::string_view sentence) {
    std::string words;
    std::size_t depth = 0;
    bool quoted = false;
    for (const char c : sentence) {
      const bool was_in_value = depth > 0 || quoted;
      if (c == '"') quoted = !quoted;
      if (!quoted && (c == '(' || c == '[' || c == '{')) ++depth;
      if (!quoted && depth > 0 && (c == ')' || c == ']' || c == '}')) --depth;
      if (!was_in_value) words += depth > 0 || quoted ? '_' : c;
    }
    return words;
  }

  template <class Part>
  void explain(const Part& part) const {
    model::Explanation& explanation = *global_state_.explanation;
    if constexpr (std::is_same_v<Part, ProcessId>) explanation.culprits.insert(part);
    if constexpr (std::is_convertible_v<const Part&, const char*>) {
      explanation.wording += part;
      if (explanation.wants_text) explanation.text += part;
    } else {
      explanation.wording += '_';
      if (explanation.wants_text) explanation.text += to_text(part, processes());
    }
  }

  const model::GlobalState& global_state_;
};

}  // namespace phi
