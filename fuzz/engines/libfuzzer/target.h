// A libFuzzer target is :entry_points, its protocols, and a definition of default_target().
#pragma once

#include <string>
#include <vector>

namespace phi::fuzz {

// What a target fuzzes when it runs as a plain libFuzzer binary. `--phi-setting=FLAGS` and
// `--phi-known=KNOWN,…` replace the two parts.
struct Target {
  // As flags. If empty, the first protocol by name.
  std::string setting;
  // Properties that are known to be violated, and fingerprints of causes that are known. These do
  // not stop the fuzzer.
  std::vector<std::string> known;
  // What the user types to run a `phi` that has the protocol.
  std::string command = "phi";
};

Target default_target();

}  // namespace phi::fuzz
