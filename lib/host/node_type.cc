#include "phi/host/node_type.h"

#include <cxxabi.h>

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <string_view>

namespace phi::host {

std::string readable_name(const std::type_info& type) {
  const std::unique_ptr<char, decltype(&std::free)> demangled(
      abi::__cxa_demangle(type.name(), nullptr, nullptr, nullptr), &std::free);
  std::string name = demangled ? demangled.get() : type.name();
  constexpr std::string_view kString =
      "std::__cxx11::basic_string<char, std::char_traits<char>, std::allocator<char> >";
  for (std::size_t at = 0; (at = name.find(kString)) != std::string::npos;) {
    const bool has_space = name.compare(at + kString.size(), 1, " ") == 0;
    name.replace(at, kString.size() + (has_space ? 1 : 0), "std::string");
  }
  return name;
}

std::string node_type(const std::type_info& node, const std::type_info* durable) {
  return readable_name(node) + (durable == nullptr ? "" : ", storing " + readable_name(*durable));
}

}  // namespace phi::host
