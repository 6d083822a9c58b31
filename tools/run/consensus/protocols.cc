#include "fuzz/zoo/phi/phi.h"
#include "phi/phi/coin.h"
#include "phi/phi/lattice.h"
#include "phi/phi/phi.h"
#include "tools/run/consensus/supervisor.h"

namespace phi::run {
namespace {

Summary run_phi(const Setting& setting, const Options& options) {
  return run_consensus(setting, options, [&](Member& member) {
    member.run(Phi<int>(member.self(), member.group(), protocols::reading_of(setting)));
  });
}

template <class N>
Summary run_without_options(const Setting& setting, const Options& options) {
  return run_consensus(setting, options,
                       [](Member& member) { member.run(N(member.self(), member.group())); });
}

[[maybe_unused]] const bool kHasDrivers =
    register_driver("phi", run_phi) &&
    register_driver("phi-lattice", run_without_options<PhiLattice<int>>) &&
    register_driver("phi-coin", run_without_options<PhiCoin<int>>);

}  // namespace
}  // namespace phi::run
