// make_failures FOLDER COUNT PROPERTY plain|faults SETTING: fills a folder for tools/bench/triage.
#include <fmt/format.h>

#include <string>

#include "fuzz/triage/sample.h"
#include "fuzz/util/files.h"
#include "phi/trace/explain.h"

int main(int argc, char** argv) {
  if (argc != 6) return 2;
  const std::vector<std::string> words(argv, argv + argc);
  std::size_t number = 0;
  for (const phi::trace::Trace& trace :
       phi::triage::sample_failures(phi::model::parse_setting(words[5]), words[3],
                                    std::stoul(words[2]), words[4] == "faults")) {
    phi::util::write_file(fmt::format("{}/{}.trace", words[1], ++number),
                          phi::trace::write_trace(trace));
  }
  return 0;
}
