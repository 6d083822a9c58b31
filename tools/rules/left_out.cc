// Bazel compiles this into each command, to say which workers it has not built with it. One that
// lies beside the command all the same is left from an earlier build, with the protocol as it was.
#ifndef PHI_WORKERS_LEFT_OUT
#define PHI_WORKERS_LEFT_OUT 0
#endif

namespace phi::isolate {

extern const unsigned kWorkersLeftOut;
const unsigned kWorkersLeftOut = PHI_WORKERS_LEFT_OUT;

}  // namespace phi::isolate
