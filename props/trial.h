// Compares the recorded verdict of one setting with what one search finds.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "phi/core/fields.h"
#include "phi/trace/counterexample.h"
#include "phi/trace/shrink.h"
#include "props/verdicts.h"

namespace phi::props {

struct Trial {
  std::string engine;
  // The runs in which every property was judged.
  std::uint64_t runs = 0;
  std::vector<trace::Counterexample> found;
  // Each way in which the search differs from the record, as a sentence.
  std::vector<std::string> surprises;

  PHI_FIELDS(engine, runs, found, surprises)
};

// Searches from an empty corpus, for the budget's runs. If a known violation has not shown by
// then, searches for that one up to the budget's limit. The same seed gives the same result.
Trial try_record(const Record& record, const Budget& budget, std::uint64_t seed,
                 trace::Effort effort);

// Fills in the surprises. `extent` says how far the search went: "in 100 runs".
void compare(const Record& record, Trial& trial, const std::string& extent);

}  // namespace phi::props
