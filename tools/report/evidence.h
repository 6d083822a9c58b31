// Which outputs a violation is about. A property tells that only in its words.
#pragma once

#include <cstddef>
#include <vector>

#include "tools/report/run.h"

namespace phi::report {

struct OutputAt {
  std::size_t step = kNoStep;
  const trace::ToldStep::Effect* effect = nullptr;
};

// The outputs of `process` that the violation quotes after its name, in that order. If it quotes
// none, the latest of those that share the most words with it. Empty if the process has made none.
std::vector<OutputAt> violating_outputs(const Run& run, const ViolationView& finding,
                                        ProcessId process);

}  // namespace phi::report
