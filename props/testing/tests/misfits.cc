// Nodes that do not fit. .ci/checks/outside wants one error for each: that of its comment.
// NOLINTFILE: it must not compile

#include "phi/protocol.h"

struct Typed {
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;
};
struct Fit : Typed {
  void on_start(Context&) {}
  void on_message(phi::ProcessId, int, Context&) {}
};

// error: a node names its types
struct Untyped {};
phi::Protocol<Untyped> untyped("a", "");

// error: a node needs on_start(Context&)
struct NoStart : Fit {
  void on_start() {}
};
phi::Protocol<NoStart> no_start("a", "");

// error: a node needs on_message(phi::ProcessId from, const Message&, Context&)
struct NoSender : Fit {
  void on_message(int, Context&) {}
};
phi::Protocol<NoSender> no_sender("a", "");

// error: on_timer takes (Timer, Context&)
struct NoTimer : Fit {
  void on_timer(Context&) {}
};
phi::Protocol<NoTimer> no_timer("a", "");

// error: a restart needs both
struct NoRestart : Fit {
  int durable() const { return 0; }
};
phi::Protocol<NoRestart> no_restart("a", "");
