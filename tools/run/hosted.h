#pragma once

#include "phi/model/setting.h"
#include "tools/run/run.h"

namespace phi::run {

// run() for any protocol: instance after instance, each a new group of hosts with empty folders.
Summary run_on_hosts(const Setting& setting, const Options& options);

}  // namespace phi::run
