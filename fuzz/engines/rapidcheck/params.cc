#include "fuzz/engines/rapidcheck/params.h"

#include <cstdint>
#include <cstdlib>
#include <stdexcept>
#include <string>

#include "fuzz/search/engine.h"

namespace phi::fuzz {

rc::detail::Configuration configuration(int runs) {
  rc::detail::Configuration defaults;
  defaults.testParams.maxSuccess = runs;
  defaults.testParams.seed = test_seed();
  const char* params = std::getenv("RC_PARAMS");
  try {
    return rc::detail::configFromString(params == nullptr ? "" : params, defaults);
  } catch (const rc::detail::ConfigurationException& error) {
    throw std::invalid_argument(std::string("RC_PARAMS: ") + error.what());
  }
}

int size_of_run(std::uint64_t run, std::uint64_t runs, int max_size) {
  const auto most = static_cast<std::uint64_t>(max_size);
  const std::uint64_t place = run % (most + 1);
  const std::uint64_t left = runs - (run - place);
  return static_cast<int>(left > most || place == 0 ? place : place * most / (left - 1));
}

}  // namespace phi::fuzz
