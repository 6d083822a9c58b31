#include "tools/run/run.h"

#include <stdexcept>
#include <utility>

#include "phi/model/spec.h"
#include "tools/run/hosted.h"

namespace phi::run {
namespace {

auto& drivers() {
  static std::map<std::string, std::function<Summary(const Setting&, const Options&)>> all;
  return all;
}

}  // namespace

bool register_driver(std::string_view protocol,
                     std::function<Summary(const Setting&, const Options&)> driver) {
  return drivers().emplace(protocol, std::move(driver)).second;
}

Summary run(const Setting& setting, const Options& options) {
  if (options.instances == 0) throw std::invalid_argument("a run needs at least 1 instance");
  if (options.seconds == 0) throw std::invalid_argument("a run needs more than 0 seconds");
  const auto driver = drivers().find(setting.spec->name);
  return driver == drivers().end() ? run_on_hosts(setting, options)
                                   : driver->second(setting, options);
}

}  // namespace phi::run
