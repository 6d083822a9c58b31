// Holds the declarations by_outputs() and fleeting_outputs() to what a complete search has seen.
//
// The search has judged each output after some sets of earlier ones, each in one order. It takes
// the verdict to stand for every order, every repeat and every part of such a set. So call a row of
// outputs *covered* if each of them comes after a part of a set with which it was judged. The
// outputs of every real run are covered, however deep it lies, and no covered row may break a
// property that the search says holds. This tries such rows, with no run of the protocol.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "phi/check/monotonic/histories.h"

namespace phi::check {

// Tries the shortest rows first, and then long ones at random; more of both after a search with
// many `transitions`. Throws std::invalid_argument if one breaks any of the properties.
void test_by_outputs(const Setting& setting, const LocalGraph& graph, const Symmetry& symmetry,
                     std::span<const JudgedMove> moves, model::PropertyMask properties,
                     std::uint64_t transitions);

// The text of that error. `evidence` follows the name of the property.
std::string false_by_outputs(const model::Spec& spec, std::size_t property,
                             std::string_view evidence);

}  // namespace phi::check
