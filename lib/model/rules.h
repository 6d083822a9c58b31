// The rules of the simulated world that have changed between formats of traces.
//
// A stored trace must replay as it did, so the parser turns off the rules that its format did not
// have. Every other run follows all of them. No code but the parser looks at the format's number.
#pragma once

namespace phi::model {

struct Rules {
  // The number that a trace with these rules is written with.
  int format = 3;

  // These came with format 2.
  // A crash within a handler loses what the handler would have stored after that point.
  bool stores_in_code_order = true;
  // Patience grows with the timers' delays and begins anew at a quiet moment. A lack of progress is
  // confirmed by a longer run, and its cycle is written after `repeat`.
  bool confirms_lack_of_progress = true;

  // These came with format 3.
  // A node gets a budget of each fault that it has a handler or a device for.
  bool faults_by_default = true;
  // A crash can lose messages in flight, and the last outputs.
  bool crashes_lose_effects = true;
  // The disk promises only what POSIX does, and a crash can leave more kinds of damage.
  bool posix_disk = true;
  bool clocks_have_offsets = true;
  // In the fair suffix, time passes also while messages never stop, and at rest.
  bool time_always_passes = true;
  // If a call has two different answers, each is judged.
  bool judges_every_answer = true;

  bool operator==(const Rules&) const = default;
};

}  // namespace phi::model
