#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optional>
#include <system_error>
#include <utility>

#include "fuzz/util/files.h"
#include "fuzz/util/plain_text.h"
#include "phi/base/words.h"
#include "phi/model/spec.h"
#include "phi/sim/step_kind.h"
#include "phi/trace/length.h"
#include "phi/trace/trace.h"

namespace phi::trace {
namespace {

constexpr std::size_t kMaxOptions = 256;

std::vector<sim::Violation> expectations_in(std::string_view plain_text) {
  constexpr std::string_view kMark = "# Violates ";
  std::vector<sim::Violation> expected;
  for (std::size_t at = 0; (at = plain_text.find(kMark, at)) != std::string_view::npos; ++at) {
    if (at > 0 && plain_text[at - 1] != '\n') continue;
    std::string_view line = plain_text.substr(at, plain_text.find('\n', at) - at);
    line.remove_prefix(std::min(line.find_first_not_of(" :", kMark.size()), line.size()));
    const std::string_view property = line.substr(0, line.find_first_of(" :"));
    line.remove_prefix(std::min(line.find_first_not_of(" :", property.size()), line.size()));
    if (!property.empty()) expected.push_back({std::string(property), std::string(line), {}, 0});
  }
  return expected;
}

std::size_t length_in(std::string_view plain_text) {
  const std::size_t at = plain_text.find(kLengthMark);
  if (at == std::string_view::npos || (at > 0 && plain_text[at - 1] != '\n')) return 0;
  const std::string_view rest = plain_text.substr(at + kLengthMark.size());
  return base::parse_number<std::size_t>(rest.substr(0, rest.find_first_of(" \t\n"))).value_or(0);
}

model::Rules rules_of(int format) {
  model::Rules rules{.format = format};
  rules.stores_in_code_order = rules.confirms_lack_of_progress = format >= 2;
  rules.faults_by_default = rules.crashes_lose_effects = rules.posix_disk = format >= 3;
  rules.clocks_have_offsets = rules.time_always_passes = rules.judges_every_answer = format >= 3;
  return rules;
}

bool is_in_format_1(const sim::Step& step) {
  if (!step.is_crash_in_step()) return step.kind < sim::Step::Kind::kRepeat;
  return step.kind == sim::Step::Kind::kCrash && step.number <= model::CrashPoint::kMaxNumber;
}

class Parser {
 public:
  explicit Parser(const std::string& file) { trace_.file = file; }

  Trace parse(std::string_view text) && {
    trace_.expected = expectations_in(text);
    const std::size_t length = length_in(text);
    while (!text.empty()) {
      ++line_;
      const std::string_view whole = text.substr(0, text.find('\n'));
      text.remove_prefix(std::min(whole.size() + 1, text.size()));
      try {
        parse_line(whole.substr(0, whole.find('#')));
      } catch (const sim::BadWord& error) {
        fail(error.what());
      }
    }
    line_ = std::max<std::size_t>(line_, 1);
    end_header();
    trace_.lost_steps = length - std::min(length, trace_.steps.size());
    return std::move(trace_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw TraceError(TraceError::Kind::kUnreadable, trace_.file, line_, cause);
  }

  ProcessId process(std::string_view word) const {
    const std::size_t processes = trace_.setting.processes;
    if (word.empty()) sim::WordReader::expected("a process such as p1", word);
    const auto index =
        word[0] == 'p' ? base::parse_number<std::size_t>(word.substr(1)) : std::nullopt;
    if (!index || *index < 1 || *index > processes) {
      fail(fmt::format("unknown process {}: there are p1 to p{}", base::quote(word), processes));
    }
    return ProcessId(*index - 1);
  }

  ProcessId recipient() {
    if (const std::string_view word = words_.next(); word != "to")
      sim::WordReader::expected("'to'", word);
    return process(words_.next());
  }

  void parse_line(std::string_view line) {
    if (line.size() > kMaxLineBytes) {
      fail(fmt::format("the line is longer than the limit of {} bytes", kMaxLineBytes));
    }
    const std::string lowered = base::lower(line);
    words_ = sim::WordReader(lowered);
    const std::string_view word = words_.next();
    if (word.empty()) return;
    if (!parse_header(word)) parse_step(word, line);
    if (const std::string_view extra = words_.next(); !extra.empty()) {
      fail(fmt::format("unknown word {} at the end of the line", base::quote(extra)));
    }
  }

  bool parse_header(std::string_view word) {
    if (word != "format" && word != "protocol" && word != "processes" && word != "faults" &&
        word != "option" && word != "inputs" && word != "sanitized") {
      return false;
    }
    if (in_steps_) fail(fmt::format("`{}` must come before the first step", word));
    std::string part(word);
    if (word == "format") {
      format_ = words_.number<int>("the number of a format");
      if (format_ < 1 || format_ > model::Rules().format) {
        fail(fmt::format("this release reads formats 1 to {}, not format {}", model::Rules().format,
                         format_));
      }
    } else if (word == "protocol") {
      request_.protocol = words_.next();
      if (request_.protocol.empty()) sim::WordReader::expected("the name of a protocol", "");
    } else if (word == "sanitized") {
      trace_.sanitized = true;
    } else if (word == "processes") {
      request_.processes = words_.number<std::size_t>("a number of processes");
    } else if (word == "faults") {
      request_.faults = words_.number<std::size_t>("a number of faults");
    } else if (word == "option") {
      const auto words = base::split(words_.take_rest(), " \t=");
      if (words.size() != 2) fail("an option is written `option NAME VALUE`");
      if (request_.options.size() == kMaxOptions) fail("more than 256 options");
      request_.options.emplace(words[0], words[1]);
      part = fmt::format("option {}", base::quote(words[0]));
    } else {
      for (const std::string_view input : base::split(words_.take_rest(), " \t\f\v,")) {
        inputs_.push_back(
            sim::WordReader(input).number<int>("an input, which is a whole number of 32 bits"));
      }
    }
    if (const auto [first, is_new] = header_lines_.emplace(part, line_); !is_new) {
      fail(fmt::format("{} is given twice: line {} has it too", part, first->second));
    }
    return true;
  }

  // Goes to the line of the first of these that the header has.
  void blame(std::initializer_list<std::string> parts) {
    for (const std::string& part : parts) {
      if (const auto found = header_lines_.find(part); found != header_lines_.end()) {
        line_ = found->second;
        return;
      }
    }
  }

  void end_header() {
    if (std::exchange(in_steps_, true)) return;
    if (request_.protocol.empty()) fail("a trace needs a line `protocol NAME` before its steps");
    try {
      request_.rules = rules_of(format_);
      trace_.setting = model::resolve(request_);
    } catch (const model::SettingError& error) {
      blame({"option " + base::quote(error.part()), error.part(), "processes", "protocol"});
      fail(error.what());
    }
    check_inputs();
  }

  void check_inputs() {
    const model::Spec& spec = *trace_.setting.spec;
    const std::size_t wanted = spec.traits.takes_input ? trace_.setting.processes : 0;
    if (inputs_.size() != wanted) {
      blame({"inputs"});
      if (wanted == 0) fail(spec.name + " takes no inputs");
      fail(fmt::format("a line `inputs` must give one for each of the {} processes, not {}", wanted,
                       inputs_.size()));
    }
    for (const int input : inputs_) {
      if (spec.traits.opaque_inputs) break;
      if (input >= spec.lowest_input && input <= spec.highest_input) continue;
      blame({"inputs"});
      fail(fmt::format("the inputs of {} are {} to {}, not {}", spec.name, spec.lowest_input,
                       spec.highest_input, input));
    }
  }

  void parse_step(std::string_view word, std::string_view line) {
    const std::span kinds = sim::step_kinds();
    const auto kind =
        std::ranges::find(kinds, word, [](const sim::StepKind* each) { return each->facts.word; });
    if (kind == kinds.end()) refuse_word(word);
    end_header();
    const sim::Step step = parse_operands(**kind);
    if (format_ < 3 && step.kind >= sim::Step::Kind::kLose && step.kind <= sim::Step::Kind::kOffset)
      fail("this step needs the line `format 3` at the top");
    if (format_ == 1 && !is_in_format_1(step))
      fail("this step needs the line `format 2` at the top");
    std::string_view held;
    if (step.names_message()) {
      held = line.substr(line.size() - words_.take_rest().size());
      held.remove_prefix(std::min(held.find_first_not_of(sim::WordReader::kBlanks), held.size()));
      held = held.substr(0, held.find_last_not_of(sim::WordReader::kBlanks) + 1);
    }
    trace_.steps.push_back(step);
    trace_.lines.push_back(static_cast<std::uint32_t>(line_));
    if (held.empty()) return;
    trace_.held.resize(trace_.steps.size());
    trace_.held.back() = held;
  }

  [[noreturn]] void refuse_word(std::string_view word) const {
    std::vector<std::string> known = {"format", "protocol", "processes",
                                      "faults", "option",   "inputs"};
    for (const sim::StepKind* kind : sim::step_kinds()) {
      if (!kind->facts.word.empty()) known.emplace_back(kind->facts.word);
    }
    fail(fmt::format("unknown word {}: a line starts with one of {}", base::quote(word),
                     base::join(known)));
  }

  sim::Step parse_operands(const sim::StepKind& kind) {
    sim::Step step{kind.facts.kind, {}, {}, 0};
    if (step.subject() == sim::Subject::kRun) {
      step.number = kind.parse_argument(*trace_.setting.spec, words_);
      return step;
    }
    const std::string_view first = words_.next();
    if (step.names_message()) {
      const std::size_t dot = first.find('.');
      const auto number = base::parse_number<std::uint32_t>(first.substr(dot + 1));
      if (dot == std::string_view::npos || !number)
        sim::WordReader::expected("a message such as p1.2", first);
      step.peer = process(first.substr(0, dot));
      step.number = *number;
    } else if (step.has_peer()) {
      step.peer = process(first);
    }
    step.process = step.has_peer() ? recipient() : process(first);
    if (step.kind == sim::Step::Kind::kStart && !inputs_.empty()) {
      return sim::Step::start(step.process, inputs_[step.process]);
    }
    if (!step.names_message()) step.number = kind.parse_argument(*trace_.setting.spec, words_);
    return step;
  }

  Trace trace_;
  model::SettingRequest request_;
  std::vector<int> inputs_;
  std::map<std::string, std::size_t> header_lines_;
  // The first release let a trace leave its format out.
  int format_ = 1;
  bool in_steps_ = false;
  std::size_t line_ = 0;
  // What is left of the line, in lower case.
  sim::WordReader words_;
};

TraceError too_large(const std::string& file) {
  return {TraceError::Kind::kUnreadable, file, 0,
          fmt::format("the file is larger than the limit of {} MiB", kMaxTraceBytes >> 20)};
}

}  // namespace

Trace parse_trace(std::string_view text, const std::string& file) {
  if (text.size() > kMaxTraceBytes) throw too_large(file);
  refuse_if_too_long(text, file);
  return Parser(file).parse(util::to_plain_text(text));
}

std::vector<sim::Violation> read_expectations(std::string_view text) {
  return expectations_in(util::to_plain_text(text));
}

std::size_t read_length(std::string_view text) { return length_in(util::to_plain_text(text)); }

Trace read_trace(const std::filesystem::path& file) {
  refuse_if_too_long(file);
  std::string text;
  try {
    text = util::read_file(file, kMaxTraceBytes);
  } catch (const std::system_error& error) {
    if (error.code() == std::errc::file_too_large) throw too_large(file);
    throw TraceError(TraceError::Kind::kUnreadable, file, 0,
                     "cannot read it: " + error.code().message());
  }
  return parse_trace(text, file);
}

}  // namespace phi::trace
