// The packed forms of the steps of clients, disks, clocks and spares. See packed_steps.cc.
#pragma once

#include "phi/check/plain/expansion.h"

namespace phi::check {

// If not, only add_syncs need be called.
inline bool has_devices(const Expansion& now) {
  const Layout& layout = now.layout;
  return (layout.clients.mask | layout.clocks.mask | layout.corruptions.max) != 0 ||
         !now.dormant.empty();
}

// Whether time can pass that far. If only the bound on time forbids it, that is reported.
bool may_pass_until(Expansion& now, Ticks moment);

void add_calls(Expansion& now, ProcessId p);
void add_retries(Expansion& now, ProcessId p);
void add_syncs(Expansion& now, ProcessId p);
void add_corruptions(Expansion& now, ProcessId p);
void add_waits(Expansion& now, ProcessId p);
void add_drifts(Expansion& now, ProcessId p);
void add_offsets(Expansion& now, ProcessId p);
void add_pause(Expansion& now, ProcessId p);
void add_join(Expansion& now, ProcessId p);

}  // namespace phi::check
