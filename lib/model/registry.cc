#include "phi/model/registry.h"

#include <map>
#include <mutex>
#include <string>
#include <utility>

#include "phi/base/words.h"

namespace phi::model {
namespace {

struct Registry {
  std::mutex mutex;
  std::vector<std::function<Spec()>> unmade;
  std::map<std::string, Spec> specs;
};

Registry& registry() {
  static Registry instance;
  return instance;
}

thread_local const Spec* only_protocol = nullptr;

}  // namespace

OnlyProtocol::OnlyProtocol(const Spec& spec) : before_(std::exchange(only_protocol, &spec)) {}

OnlyProtocol::~OnlyProtocol() { only_protocol = before_; }

bool register_protocol(std::function<Spec()> make) {
  const std::lock_guard lock(registry().mutex);
  registry().unmade.push_back(std::move(make));
  return true;
}

std::vector<const Spec*> registered_protocols() {
  auto& [mutex, unmade, specs] = registry();
  const std::lock_guard lock(mutex);
  for (; !unmade.empty(); unmade.pop_back()) {
    Spec spec = unmade.back()();
    const std::string name = spec.name;
    if (!specs.emplace(name, std::move(spec)).second) {
      throw std::invalid_argument(base::concat("two protocols are named '", name, "'"));
    }
  }
  std::vector<const Spec*> all;
  all.reserve(specs.size());
  for (const auto& [name, spec] : specs) all.push_back(&spec);
  return all;
}

const Spec& find_protocol(std::string_view name) {
  const std::string wanted = base::lower(name);
  std::vector<std::string> known;
  for (const Spec* spec :
       only_protocol != nullptr ? std::vector{only_protocol} : registered_protocols()) {
    if (spec->name == wanted) return *spec;
    known.push_back(spec->name);
  }
  throw SettingError("protocol", base::concat("unknown protocol ", base::quote(name),
                                              ": there are ", base::join(known)));
}

}  // namespace phi::model
