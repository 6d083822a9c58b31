// `writeback p1 …`: a part of the plan for p1's next crash. It stands before that crash, since a
// restart may follow its crash at once. docs/traces.md has the forms.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <vector>

#include "phi/model/simulated_disk.h"
#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

constexpr std::array<std::string_view, 4> kFateWords = {"lose", "keep", "cut", "tear"};

std::string_view word_of(model::Writeback::Fate fate) {
  return kFateWords[static_cast<std::size_t>(fate)];
}

std::uint32_t required_number(WordReader& words, std::string_view what, std::uint32_t lowest,
                              std::uint32_t highest) {
  const auto number = words.optional_number(what, lowest, highest);
  if (!number) WordReader::expected(what, "");
  return *number;
}

void require_word(WordReader& words, std::string_view wanted) {
  const std::string_view word = words.next();
  if (word != wanted) WordReader::expected(base::quote(wanted), word);
}

model::Writeback::Fate parse_fate(std::string_view word) {
  const auto fate = std::ranges::find(kFateWords, word) - kFateWords.begin();
  if (fate == std::ssize(kFateWords)) WordReader::expected("keep, lose, cut or tear", word);
  return static_cast<model::Writeback::Fate>(fate);
}

model::Writeback parse_fates(std::string_view word, WordReader& words) {
  model::Writeback plan = model::Writeback::all(parse_fate(word));
  for (std::size_t count = 1; !(word = words.next()).empty() && word != "at";) {
    const auto fate = static_cast<std::uint32_t>(parse_fate(word));
    if (++count > model::Writeback::kFates) {
      throw BadWord("a writeback has four fates at most: for more, use `writeback p1 change N`");
    }
    plan.bits = (plan.bits << 2 | fate) % model::Writeback::kPatterns;
  }
  if (word.empty()) return plan;
  return plan.with_first_part(
      required_number(words, "a number of bytes", 0, model::Writeback::kMaxFirstPart));
}

model::Writeback parse_change(WordReader& words) {
  const std::uint32_t newer =
      required_number(words, "which of the newest changes", 1, model::Writeback::kChanges) - 1;
  const std::string_view word = words.next();
  if (word == "lacks") {
    require_word(words, "pieces");
    const std::uint32_t first = required_number(words, "a piece", 1, model::Writeback::kPieces);
    require_word(words, "to");
    const std::uint32_t last = required_number(words, "a piece", first, model::Writeback::kPieces);
    return model::Writeback::pieces(newer, first - 1, last - 1);
  }
  const model::Writeback::Fate fate = parse_fate(word);
  if (fate < model::Writeback::Fate::kCut) return model::Writeback::change(newer, fate);
  require_word(words, "at");
  return model::Writeback::change(
      newer, fate,
      required_number(words, "a number of bytes", 0, model::Writeback::kMaxFirstPart - 1));
}

std::string fates_text(model::Writeback plan) {
  std::size_t fates = model::Writeback::kFates;
  while (fates > 1 && plan.fate(fates - 1) == plan.fate(fates - 2)) --fates;
  std::vector<std::string> words;
  while (fates-- > 0) words.emplace_back(word_of(plan.fate(fates)));
  if (const auto bytes = plan.first_part()) words.push_back("at " + std::to_string(*bytes));
  return base::join(words, " ");
}

class PlanWriteback : public StepKind {
 public:
  PlanWriteback()
      : StepKind({Step::Kind::kWriteback, "writeback", Subject::kProcess, Role::kFault, false,
                  &Budgets::writebacks}) {}

  bool occurs_in(const Setting& setting) const override {
    return setting.spec->traits.has_disk && setting.budgets.restarts > 0 &&
           setting.budgets.writebacks > 0;
  }

  // A search begins a plan here. Whole ones come from crash_plans.h.
  ProcessSet processes(const Simulator& simulator) const override {
    ProcessSet able;
    if (!occurs_in(simulator.setting())) return able;
    if (simulator.spent().restarts == simulator.setting().budgets.restarts) return able;
    for (const ProcessId p : simulator.all()) {
      if (!simulator.process(p).disk()->has_plan()) able.insert(p);
    }
    return able;
  }
  std::uint32_t count(const Simulator&, ProcessId, ProcessId) const override {
    return model::Writeback::kPatterns;
  }
  Step nth(const Simulator&, ProcessId p, ProcessId, std::uint32_t index) const override {
    const std::uint32_t fates = (1 + index) % model::Writeback::kPatterns;
    return {facts.kind, p, {}, fates == 0 ? model::Writeback::cache(0).bits : fates};
  }

  Sentence precondition(const Simulator& simulator, const Step& step) const override {
    if (!simulator.traits().has_disk) return "the protocol has no disk";
    if (model::Writeback{step.number}.form() > model::Writeback::Form::kPrefix &&
        !simulator.setting().rules.posix_disk) {
      return "this writeback needs the line `format 3` at the top";
    }
    return is_spent(simulator) && begins_plan(*simulator.process(step.process).disk(), step)
               ? "option writebacks allows no more writebacks"
               : nullptr;
  }
  void apply(SystemState& state, const Step& step) const override {
    model::Process& process = state.processes[step.process];
    if (begins_plan(*process.disk(), step)) ++state.spent.writebacks;
    process.take({core::Event::Kind::kWriteback, step.number});
  }

  std::string argument(const model::Spec&, const Step& step) const override {
    using Form = model::Writeback::Form;
    const model::Writeback plan{step.number};
    switch (plan.form()) {
      case Form::kFates:
        return fates_text(plan);
      case Form::kPrefix:
        return fmt::format("first {}", plan.amount());
      case Form::kCache:
        return plan.amount() == 0 ? "cache" : fmt::format("cache but {}", plan.amount());
      case Form::kGarbage:
        return plan.amount() == 0 ? "garbage" : fmt::format("garbage {}", plan.amount());
      case Form::kPieces:
        return fmt::format("change {} lacks pieces {} to {}", plan.newer() + 1,
                           plan.first_piece() + 1, plan.last_piece() + 1);
      case Form::kChange:
        break;
    }
    const std::string text =
        fmt::format("change {} {}", plan.newer() + 1, word_of(plan.own_fate()));
    return plan.own_fate() < model::Writeback::Fate::kCut
               ? text
               : fmt::format("{} at {}", text, plan.own_first_part());
  }
  std::uint32_t parse_argument(const model::Spec&, WordReader& words) const override {
    const std::string_view word = words.next();
    if (word == "change") return parse_change(words).bits;
    if (word == "first") {
      return model::Writeback::kPrefix +
             required_number(words, "a number of bytes", 1, model::Writeback::kPrefix - 1);
    }
    if (word == "garbage") {
      return model::Writeback::garbage(
                 words.optional_number("a seed", 0, model::Writeback::kMaxAmount).value_or(0))
          .bits;
    }
    if (word != "cache") return parse_fates(word, words).bits;
    const std::string_view but = words.next();
    if (but.empty()) return model::Writeback::cache(0).bits;
    if (but != "but") WordReader::expected("'but'", but);
    return model::Writeback::cache(
               required_number(words, "a number of bytes", 0, model::Writeback::kMaxAmount))
        .bits;
  }
  Sentence explain(const Setting&, const Step& step) const override {
    switch (model::Writeback{step.number}.form()) {
      case model::Writeback::Form::kCache:
        return "{process}'s next crash will be of the process alone, and the page cache lives on";
      case model::Writeback::Form::kGarbage:
        return "{process}'s next crash will leave garbage where a file grows without its data";
      default:
        return "{process}'s next crash will treat its unsynced changes so: {argument}";
    }
  }

 private:
  static bool begins_plan(const model::SimulatedDisk& disk, const Step& step) {
    return !disk.has_plan() || !model::Writeback{step.number}.is_detail();
  }
};

[[maybe_unused]] const bool kHasWriteback = register_step_kind<PlanWriteback>();

}  // namespace
}  // namespace phi::sim
