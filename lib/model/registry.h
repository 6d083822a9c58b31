// The protocols that are linked into this program, by name.
#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "phi/model/spec.h"

// Registers what a function returns: PHI_REGISTER(my_protocol). Use it in a .cc file of a library
// with `alwayslink`.
#define PHI_REGISTER(...) PHI_REGISTER_AT(__COUNTER__, __VA_ARGS__)
#define PHI_REGISTER_AT(counter, ...) PHI_REGISTER_AS(counter, __VA_ARGS__)
#define PHI_REGISTER_AS(counter, ...)                          \
  [[maybe_unused]] static const bool kPhiRegistered##counter = \
      ::phi::model::register_protocol([] { return __VA_ARGS__().spec(); })

namespace phi::model {

// `make` is called when the protocols are first asked for, so that its errors can be caught.
bool register_protocol(std::function<Spec()> make);

// In order of name. Throws std::invalid_argument if a protocol is ill-formed, or two share a name.
std::vector<const Spec*> registered_protocols();

// Throws SettingError, which lists the names that there are.
const Spec& find_protocol(std::string_view name);

// While this lives, find_protocol() on this thread knows that protocol and no other.
class OnlyProtocol {
 public:
  explicit OnlyProtocol(const Spec& spec);
  OnlyProtocol(const OnlyProtocol&) = delete;
  OnlyProtocol& operator=(const OnlyProtocol&) = delete;
  ~OnlyProtocol();

 private:
  const Spec* before_;
};

}  // namespace phi::model
