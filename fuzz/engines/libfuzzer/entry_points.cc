// libFuzzer's entry points. Started by `phi`, the program is its worker: it reports to its parent
// and goes on after a finding. Started by anyone else, it is a plain libFuzzer binary that stops at
// the first violation, says which, and leaves a trace beside libFuzzer's artifact.

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <filesystem>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <unordered_map>

#include "fuzz/engines/libfuzzer/mutator.h"
#include "fuzz/engines/libfuzzer/target.h"
#include "fuzz/engines/libfuzzer/worker_flags.h"
#include "fuzz/isolate/in_child.h"
#include "fuzz/isolate/replay.h"
#include "fuzz/search/engine.h"
#include "fuzz/search/feedback.h"
#include "fuzz/search/turn_search.h"
#include "fuzz/util/files.h"
#include "fuzz/util/hash.h"
#include "phi/base/words.h"
#include "phi/model/registry.h"
#include "phi/sim/fair.h"
#include "phi/trace/reason.h"

namespace phi::fuzz {
namespace {

constexpr std::size_t kCellsInAPart = 1 << 12;
constexpr std::size_t kCells = 4 * kCellsInAPart;
// libFuzzer tells these counts apart. It clears and reads all counters in each run, so one counter
// serves eight cells. A run that is in two of them shows only the later.
constexpr std::array<std::uint8_t, 8> kCounts = {1, 2, 3, 4, 8, 16, 32, 128};
__attribute__((
    used,
    section("__libfuzzer_extra_counters"))) std::uint8_t state_counters[kCells / kCounts.size()];

std::string_view as_text(const std::uint8_t* data, std::size_t size) {
  return {reinterpret_cast<const char*>(data), size};
}

// Where libFuzzer puts its artifacts, unless a test has a folder for its outputs.
std::string trace_prefix(std::span<char* const> arguments) {
  constexpr std::string_view kFlag = "-artifact_prefix=";
  // As in libFuzzer, the last one counts.
  for (auto at = arguments.rbegin(); at != arguments.rend(); ++at) {
    if (std::string_view(*at).starts_with(kFlag)) return *at + kFlag.size();
  }
  for (const char* variable : {"TEST_UNDECLARED_OUTPUTS_DIR", "BUILD_WORKING_DIRECTORY"}) {
    if (const char* folder = std::getenv(variable)) return std::string(folder) + "/";
  }
  return "./";
}

Target plain_target(std::span<char* const> arguments) {
  Target target = default_target();
  if (const auto setting = find_flag(arguments, "setting")) target = {*setting, {}};
  if (const auto known = find_flag(arguments, "known")) {
    const auto names = base::split(*known, ",");
    target.known.assign(names.begin(), names.end());
  }
  return target;
}

Job plain_job(std::span<char* const> arguments, Target target) {
  // A property stays watched if only some of its causes are known.
  std::erase_if(target.known,
                [](const auto& word) { return trace::fingerprint_version(word) == 2; });
  Job job = read_job(arguments);
  job.setting = target.setting.empty() ? model::registered_protocols().at(0)->name : target.setting;
  const model::Spec& spec = *model::parse_setting(job.setting).spec;
  job.watched = ~(spec.mask(model::Property::Kind::kSometimes) | spec.mask(target.known));
  return job;
}

class Fuzzer {
 public:
  Fuzzer(const Job& job, std::vector<std::string> known, std::string trace_prefix)
      : session_(model::parse_setting(job.setting), job),
        feedback_(session_.simulator()),
        setting_(model::to_flags(session_.simulator().setting())),
        known_(std::move(known)),
        trace_prefix_(std::move(trace_prefix)),
        seen_(kCells),
        random_(job.seed) {
    if (swarm::suits_turns(session_.simulator().setting())) turns_.emplace(session_.simulator());
  }

  void test(std::string_view bytes) {
    if (!session_.begin_run()) _exit(0);
    play(decode_schedule(bytes));
    const model::PropertyMask violated = session_.end_run();
    count_features(bytes);
    if (isolate::in_child()) return;
    for (model::PropertyMask rest = violated; rest != 0; rest &= rest - 1) {
      const auto index = static_cast<std::size_t>(std::countr_zero(rest));
      if (!is_known(index)) fail(index);
    }
  }

  Schedule mutated(std::string_view bytes, base::Random& random) {
    // libFuzzer keeps only the first input that comes to something, and turns need many.
    if (turns_ && random.below(4U) < 3) return turns_->propose(random);
    Schedule schedule = decode_schedule(bytes);
    const auto known = last_news_.find(util::hash_bytes(bytes));
    mutate(schedule, session_.simulator().setting(), random,
           known == last_news_.end() ? SIZE_MAX : known->second);
    return schedule;
  }

  std::size_t write(const Schedule& schedule, std::uint8_t* data, std::size_t room) const {
    std::string bytes = encode_schedule(schedule, setting_);
    // A setting that is cut short would be read as choices, so leave it out if it may not fit.
    if (room < setting_.size() + 32) bytes = encode_schedule(schedule, "");
    const std::size_t size = std::min(bytes.size(), room);
    std::memcpy(data, bytes.data(), size);
    return size;
  }

 private:
  void play(const Schedule& schedule) {
    if (!turns_ || !TurnSearch::is_of_turns(schedule)) return run(session_.simulator(), schedule);
    turns_->play(schedule);
    turns_->learn(feedback_.transitions(), random_);
    base::Random for_suffix(schedule.seed);
    sim::settle(session_.simulator(), for_suffix);
  }

  // Each kind has a part of the counters, since global states would soon fill them all.
  void count_features(std::string_view bytes) {
    std::size_t last_news = 0;
    const auto count = [&](std::size_t part, std::uint64_t hash, std::size_t steps) {
      const std::size_t cell = part * kCellsInAPart + hash % kCellsInAPart;
      state_counters[cell / kCounts.size()] = kCounts[cell % kCounts.size()];
      if (seen_[cell]) return;
      seen_[cell] = true;
      session_.note_states(++states_);
      last_news = std::max(last_news, steps);
    };
    for (const Feature& feature : feedback_.features()) {
      count(0, feature.local, feature.steps);
      count(1, feature.global, feature.steps);
    }
    for (const Transition& transition : feedback_.transitions()) {
      count(2, transition.hashes[Transition::kAge], transition.steps);
      count(2, transition.hashes[Transition::kSupport], transition.steps);
      count(3, transition.hashes[Transition::kPair], transition.steps);
    }
    if (last_news > 0) last_news_[util::hash_bytes(bytes)] = last_news;
  }

  trace::Trace last_run() {
    const sim::Simulator& simulator = session_.simulator();
    return trace::trace_of(simulator);
  }

  bool is_known(std::size_t index) {
    const std::pair key(index, session_.simulator().monitor().reason(index));
    if (known_reasons_.contains(key)) return true;
    const trace::Trace trace = last_run();
    const trace::Outcome outcome = trace::replay(trace);
    const sim::Violation* violation = outcome.find(trace.setting.spec->property_name(index));
    const bool known = violation != nullptr && std::ranges::any_of(known_, [&](const auto& word) {
                         return trace::has_reason(word, trace.setting, *violation);
                       });
    // The monitor's reason does not tell exceptions apart.
    if (known && index != model::kExceptionIndex) known_reasons_.insert(key);
    return known;
  }

  [[noreturn]] void fail(std::size_t index) {
    const trace::Trace trace = last_run();
    const std::string property(trace.setting.spec->property_name(index));
    fmt::print(stderr, "ASSERTION FAILED: {}\n", property);
    const std::string text =
        trace::write_trace(trace::shrink(trace, property, trace::Effort::kQuick));
    const std::string file =
        fmt::format("{}{}-{:016x}.trace", trace_prefix_, property, util::hash_bytes(text));
    fmt::print(stderr, "{}", text);
    util::write_file(file, text);
    fmt::print(stderr, "To see it again: {} replay {}\n", default_target().command,
               base::shell_word(file));
    std::abort();
  }

  Session session_;
  Feedback feedback_;
  std::string setting_;
  std::vector<std::string> known_;
  std::set<std::pair<std::size_t, std::uint64_t>> known_reasons_;
  std::string trace_prefix_;
  std::vector<bool> seen_;
  base::Random random_;
  std::optional<TurnSearch> turns_;
  std::size_t states_ = 0;
  // By the hash of an input: the last step of its run that came to something new.
  std::unordered_map<std::uint64_t, std::size_t> last_news_;
};

Fuzzer* fuzzer = nullptr;

// For -jobs, -fork and -merge, libFuzzer joins its arguments with spaces and gives them to a shell.
void quote_own_flags(std::span<char*> arguments) {
  static std::deque<std::string> quoted;
  for (char*& argument : arguments) {
    const std::string_view text = argument;
    const std::size_t value = text.find('=') + 1;
    if (!text.starts_with("--phi-") || value == 0) continue;
    quoted.push_back(std::string(text.substr(0, value)) + base::shell_word(text.substr(value)));
    argument = quoted.back().data();
  }
}

void initialize(std::span<char*> arguments) {
  const bool supervised = isolate::attach_to_parent();
  if (const auto trace = find_flag(arguments, "trace"); trace && supervised) {
    isolate::serve_trace(*trace, find_flag(arguments, "shrink").value_or(""));
    isolate::leave_protocol_code();
    _exit(0);
  }
  const Target target = supervised ? Target() : plain_target(arguments);
  fuzzer = new Fuzzer(supervised ? read_job(arguments) : plain_job(arguments, target), target.known,
                      trace_prefix(arguments));
  quote_own_flags(arguments);
}

}  // namespace
}  // namespace phi::fuzz

// NOLINTBEGIN(readability-identifier-naming): libFuzzer names these
extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  try {
    phi::fuzz::initialize({*argv, static_cast<std::size_t>(*argc)});
  } catch (const std::exception& error) {
    fmt::print(stderr, "error: {}\n", error.what());
    _exit(2);
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  phi::fuzz::fuzzer->test(phi::fuzz::as_text(data, size));
  return 0;
}

extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t room, unsigned seed) {
  namespace fuzz = phi::fuzz;
  phi::base::Random random(seed);
  return fuzz::fuzzer->write(fuzz::fuzzer->mutated(fuzz::as_text(data, size), random), data, room);
}

extern "C" std::size_t LLVMFuzzerCustomCrossOver(const std::uint8_t* first, std::size_t first_size,
                                                 const std::uint8_t* second,
                                                 std::size_t second_size, std::uint8_t* out,
                                                 std::size_t room, unsigned seed) {
  namespace fuzz = phi::fuzz;
  phi::base::Random random(seed);
  // libFuzzer asks for this as often as for a mutation, and it pays far less.
  if (!random.one_in(8)) {
    return fuzz::fuzzer->write(fuzz::fuzzer->mutated(fuzz::as_text(first, first_size), random), out,
                               room);
  }
  fuzz::Schedule schedule = fuzz::decode_schedule(fuzz::as_text(first, first_size));
  fuzz::splice(schedule, fuzz::decode_schedule(fuzz::as_text(second, second_size)), random);
  return fuzz::fuzzer->write(schedule, out, room);
}
// NOLINTEND(readability-identifier-naming)
