// A run in words: what each step did. Commands, reports and written traces all take it from here.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "phi/core/process.h"
#include "phi/trace/replay.h"
#include "phi/trace/trace.h"

namespace phi::trace {

struct ToldStep {
  enum class Note : std::uint8_t {
    kNone,
    kDuplicate,  // the message had arrived before
    kWaits,      // the node keeps the message for later
    kDiscarded,  // the node handles the message by dropping it
    kCrashed,    // the step does nothing: the process is down
    kHalted,     // the step does nothing: the process has halted
  };
  // A message that the step wrote, or an output if `number` is 0.
  struct Effect {
    std::uint32_t number = 0;
    ProcessSet recipients;
    std::string text;
  };
  // What the step told a client.
  struct Answer {
    CallId call;
    // Empty for a refusal.
    std::string text;
    // False if the client was no longer waiting for it.
    bool heard = false;
    // How many of `effects` came before it.
    std::size_t after_effects = 0;
    // The call has had another answer, but the client may have missed that.
    bool is_rival = false;
  };
  // A message other than the one that the step names.
  struct Other {
    ProcessId writer;
    std::uint32_t number = 0;
    std::string text;
  };

  // Of the step in the trace, from 0.
  std::size_t index = 0;
  sim::Step step;
  Note note = Note::kNone;
  // What the message held, if the step names one.
  std::string message;
  // What the step's sentence needs to know of the state: see StepKind::detail.
  std::string detail;
  // Of a call or a retry: which call it is, and its operation. Otherwise the number is 0.
  CallId call;
  std::string operation;
  // Real time after the step, if the protocol uses a clock.
  std::optional<Ticks> time;
  // Those that arrived inside that message, oldest first.
  std::vector<Other> carried;
  // Those that had waited at the process until this step, in order of arrival.
  std::vector<Other> released;
  // Of a request, its number.
  std::size_t request = 0;
  std::vector<Effect> effects;
  std::vector<Answer> answers;
  // The step's process died in it, by a later `crash … after`.
  bool dies = false;
  // The state of the step's process afterwards, if explain() was asked for it.
  std::string state;
  // The lines that the handler gave to Context::log, up to its crash point.
  std::vector<std::string> log;
  // What the step wrote to standard output and error. Only fuzz/isolate fills this in.
  std::string printed;
};

using ToldStepListener = std::function<void(const ToldStep&)>;

// What is known of an allowed step before it runs, which is all that cause_text() needs.
ToldStep event_before(const sim::Simulator& simulator, const sim::Step& step);

// A state can grow with the run, and then describing each takes quadratic time.
enum class States : bool { kLeftOut, kDescribed };

// replay(), with an event for each step as it runs.
Outcome explain(const Trace& trace, const ToldStepListener& listener,
                States states = States::kLeftOut);

// What explain() follows the run with. `before` gets each event just before its step runs. The
// trace must outlive the result.
std::unique_ptr<Observer> make_explainer(const Trace& trace, ToldStepListener before,
                                         ToldStepListener after, States states);

// "p1 gets p2.1, input 1"
std::string cause_text(const Setting& setting, const ToldStep& event);
// "writes p1.2, proposal {1,2}; decides (0, 1, ⊥)". Empty if there is nothing to say.
std::string effect_text(const Setting& setting, const ToldStep& event);

// The trace as the tools write it: with its format, its violations and its length in comments at
// the top, and what each message held. Throws TraceError if it does not replay.
std::string write_trace(const Trace& trace);
// The same for a trace that must not be run: without what the messages held.
std::string write_trace(const Trace& trace, const sim::Violation& fatal);

}  // namespace phi::trace
