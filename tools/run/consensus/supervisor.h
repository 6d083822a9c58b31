// `phi run` for the library's vector protocols. It runs them as shm::Consensus does, instance after
// instance in the same processes, which is far faster than a new group of hosts for each.
#pragma once

#include <functional>

#include "phi/model/setting.h"
#include "tools/run/consensus/member.h"
#include "tools/run/run.h"

namespace phi::run {

// `take_part` is called in each process, and hands the member its node.
Summary run_consensus(const Setting& setting, const Options& options,
                      const std::function<void(Member&)>& take_part);

}  // namespace phi::run
