// libFuzzer as an engine. It needs a program of its own, built with coverage, so the
// child turns into that worker. entry_points.cc goes on from there, with a Session for the same
// job.

#include "fuzz/search/engine.h"

#include "fuzz/engines/libfuzzer/worker_flags.h"
#include "fuzz/isolate/in_child.h"
#include "fuzz/isolate/replay.h"

namespace phi::fuzz {
namespace {

using isolate::Worker;

template <Worker Which>
void run_worker(Session& session) {
  isolate::exec(isolate::find_worker(Which), worker_flags(session.job()));
}

[[maybe_unused]] const bool kLibFuzzer =
    register_engine({.name = "libfuzzer",
                     .summary = "libFuzzer, guided by coverage and states, under ASan and UBSan",
                     .run = run_worker<Worker::kSanitized>,
                     .uses_corpus = true,
                     .instrumented = true,
                     .require = [] { isolate::find_worker(Worker::kSanitized); }});

[[maybe_unused]] const bool kLibFuzzerFast =
    register_engine({.name = "libfuzzer-fast",
                     .summary = "libFuzzer, guided by coverage and states, without sanitizers",
                     .run = run_worker<Worker::kFast>,
                     .uses_corpus = true,
                     .require = [] { isolate::find_worker(Worker::kFast); }});

}  // namespace
}  // namespace phi::fuzz
