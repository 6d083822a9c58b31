// A run, a place in it, and the commands that move there. Each command replays the run from its
// start, so a node need not be copyable, and one that dies takes nothing with it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "phi/trace/replay.h"
#include "phi/trace/trace.h"
#include "tools/console/output.h"

namespace phi::explore {

class Explorer {
 public:
  // Stands after that many steps, and tells the last of them. Throws trace::TraceError.
  Explorer(const trace::Trace& trace, std::size_t at, std::uint64_t seed);

  // Carries out a line and prints the result. False after `quit`. A line that is refused throws,
  // and leaves the run as it was.
  bool execute(std::string_view line);

  std::size_t at() const { return at_; }
  bool violates() const { return !outcome_.violations.empty(); }

 private:
  using Words = std::vector<std::string>;

  void list_steps(const Words& filter);
  void take_number(const std::string& word);
  void take(std::string_view line);
  void undo(const Words& words);
  void next(const Words& words);
  void go_to(const Words& words);
  void show_story(const Words& words);
  void show_states(const Words& words);
  void show_properties(const Words& words);
  void fuzz(const Words& words);
  void save(std::string_view name);
  void show_help(const Words& words);

  // Makes `run` the run, stands after `at` of its steps, and tells those after the first `told`.
  void move(trace::Trace run, std::size_t at, std::size_t told);
  void refuse_if_ended() const;
  trace::Trace so_far() const;
  void finish_report();

  // It goes on beyond `at_` after an `undo`.
  trace::Trace run_;
  std::size_t at_ = 0;
  trace::Outcome outcome_;
  std::filesystem::path opened_;
  std::uint64_t seed_;
  // What the command in hand prints with --json.
  cli::Json report_;
};

}  // namespace phi::explore
