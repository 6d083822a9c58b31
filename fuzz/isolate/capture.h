// Keeping what a protocol prints in this process off the terminal.
#pragma once

#include <string>

#include "phi/host/descriptor.h"
#include "phi/trace/explain.h"

namespace phi::isolate {

// From its making to its end, standard output and error go into memory. That holds for all threads.
class Capture {
 public:
  Capture();
  Capture(const Capture&) = delete;
  Capture& operator=(const Capture&) = delete;
  ~Capture() { pause(); }

  void pause();
  void resume();
  // What has come since the last call. Of much, only the end.
  std::string take();

 private:
  host::Descriptor memory_;
  host::Descriptor output_;
  host::Descriptor error_;
};

// trace::explain, or trace::replay without a listener. What a step prints is in its event, and all
// else that the protocol prints is dropped.
trace::Outcome explain_captured(const trace::Trace& trace, const trace::ToldStepListener& listener,
                                trace::States states = trace::States::kLeftOut);

}  // namespace phi::isolate
