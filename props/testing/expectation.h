// What a test expects to be violated. With nothing known, any violation fails it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "phi/base/arguments.h"
#include "phi/model/setting.h"
#include "phi/testing.h"
#include "phi/trace/counterexample.h"

namespace phi::testing::detail {

using Findings = std::vector<trace::Counterexample>;

bool is_fingerprint(const std::string& word);

struct Expectation {
  // Properties, and fingerprints of causes. A fingerprint stands for its reason in a run of any
  // shape, since which shape a search meets first depends on its seed.
  std::vector<std::string> known;

  void declare(base::Arguments& arguments);
  // Throws std::invalid_argument for a misspelt name, and for `abort` and its like, which would
  // hide every fault of the code.
  void check_names(const model::Spec& spec) const;

  bool covers(const Setting& setting, const sim::Violation& violation) const;
  bool covers(const Findings& found) const;
  // What is known, but is not among `found`.
  std::vector<std::string> missing(const Findings& found) const;

  // Fails the verdict for each finding that is not known, and for each known one that is missing.
  // `effort` ends the sentence "it was not found …".
  void fail_if_new(const Findings& found, Verdict& verdict) const;
  void fail_if_missing(const Findings& found, std::string_view effort, Verdict& verdict) const;
};

}  // namespace phi::testing::detail
