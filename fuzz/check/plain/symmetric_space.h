// The plain search under symmetry: of all states that differ only by a permutation of the
// processes, it visits the lowest.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "phi/check/plain/plain_space.h"
#include "phi/check/storage/symmetry.h"
#include "phi/check/storage/tables.h"

namespace phi::check {

class SymmetricSpace final : public Space {
 public:
  // Whether the setting has no state but nodes, links and budgets, which this can permute.
  static bool suits(const Setting& setting);

  // The cache of `plain` must have no symmetry of its own, since steps and properties need each
  // node under its real name.
  SymmetricSpace(PlainSpace& plain, const Symmetry& symmetry)
      : plain_(plain), symmetry_(symmetry) {}

  State initial() override { return plain_.initial(); }
  void expand(Words state, Visit& visit) override;
  std::vector<sim::Step> run_along(std::span<const State> path,
                                   std::optional<std::size_t> property) override;

 private:
  Ref image(Ref node, Permutation permutation);
  void make_canonical(std::span<std::uint32_t> state);

  PlainSpace& plain_;
  const Symmetry& symmetry_;
  Memo images_;
};

}  // namespace phi::check
