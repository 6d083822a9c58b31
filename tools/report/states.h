// The state of each process as a run goes on, with what its last step changed.
#pragma once

#include <string>
#include <vector>

#include "tools/report/run.h"

namespace phi::report {

class States {
 public:
  explicit States(const Setting& setting);

  void take(const trace::ToldStep& event);
  // The fields that changed are in <ins>. Empty before the process's first step.
  std::string html(ProcessId p) const;

 private:
  struct Process {
    std::string state;
    // A restart is compared with the state before the crash, which shows what was lost.
    std::string before;
    std::string decision;
  };

  bool decides_;
  std::vector<Process> processes_;
};

}  // namespace phi::report
