#include "phi/check/monotonic/by_outputs.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>
#include <stdexcept>
#include <tuple>
#include <utility>
#include <vector>

#include "phi/base/random.h"
#include "phi/check/monotonic/output_world.h"
#include "phi/core/text.h"

namespace phi::check {
namespace {

// Effort is counted in rows that are judged. Half of it goes to the shortest.
constexpr std::int64_t kLeastEffort = 16'000;
constexpr std::int64_t kLeastEffortForInputs = 64;
constexpr std::uint64_t kTransitionsToARow = 64;
constexpr std::size_t kPermitsToARow = 64;
// A random row has so many outputs that add nothing to its set, and may then end in a burst of one.
constexpr int kRepeatsInARow = 16;
constexpr int kBurst = 300;
constexpr std::size_t kOutputsShown = 12;

// The output may come after any part of the set.
struct Permit {
  Fact output;
  std::vector<Fact> after;
};

// For each output, the sets that no other includes.
class Permits {
 public:
  void add(Permit permit) {
    std::vector<Permit>& known = by_output_[permit.output];
    const auto is_wider = [&](const Permit& other) {
      return std::ranges::includes(other.after, permit.after);
    };
    if (std::any_of(known.rbegin(), known.rend(), is_wider)) return;
    std::erase_if(known, [&](const Permit& other) {
      return std::ranges::includes(permit.after, other.after);
    });
    known.push_back(std::move(permit));
  }
  void list(std::vector<const Permit*>& all) const {
    for (const auto& [output, permits] : by_output_) {
      for (const Permit& permit : permits) all.push_back(&permit);
    }
  }

 private:
  std::map<Fact, std::vector<Permit>> by_output_;
};

std::map<Inputs, Permits> permits_of(const LocalGraph& graph, const Symmetry& symmetry,
                                     std::span<const JudgedMove> moves) {
  const Facts& facts = graph.facts();
  std::map<Inputs, std::pair<std::span<const Local>, Permits>> as_judged;
  for (const JudgedMove& move : moves) {
    auto& [locals, permits] = as_judged[inputs_of(graph, move.locals, 0)];
    locals = move.locals;
    std::vector<Fact> after = move.earlier;
    for (const Fact output : move.outputs) {
      permits.add({output, after});
      if (!facts[output].fleeting) after.push_back(output);
      sort_as_set(after);
    }
  }
  std::map<Inputs, Permits> renamed;
  for (const auto& [inputs, judged] : as_judged) {
    std::vector<const Permit*> all;
    judged.second.list(all);
    for (Permutation permutation = 0; permutation < symmetry.size(); ++permutation) {
      Permits& permits = renamed[inputs_of(graph, judged.first, permutation)];
      for (const Permit* permit : all) {
        Permit image{facts.image(permit->output, permutation), permit->after};
        for (Fact& output : image.after) output = facts.image(output, permutation);
        sort_as_set(image.after);
        permits.add(std::move(image));
      }
    }
  }
  return renamed;
}

// Those that a row still has, sorted by their outputs.
using LivePermits = std::vector<const Permit*>;

// An output may have come before some of the processes started.
LivePermits permits_with(const std::map<Inputs, Permits>& permits, const Inputs& inputs) {
  ProcessSet started;
  for (const ProcessId p : ProcessSet::all(inputs.size())) {
    if (inputs[p]) started.insert(p);
  }
  LivePermits live;
  for (std::uint64_t late = started.bits();; late = (late - 1) & started.bits()) {
    Inputs earlier = inputs;
    for (const ProcessId p : ProcessSet::from_bits(late)) earlier[p].reset();
    if (const auto found = permits.find(earlier); found != permits.end()) found->second.list(live);
    if (late == 0) break;
  }
  std::ranges::sort(live, {}, [](const Permit* one) { return std::tie(one->output, one->after); });
  return live;
}

class Rows {
 public:
  Rows(const Setting& setting, const Facts& facts, model::PropertyMask properties)
      : spec_(*setting.spec),
        processes_(setting.processes),
        facts_(facts),
        properties_(properties),
        world_(setting, facts) {}

  void try_covered(const Inputs& inputs, const LivePermits& live, std::int64_t effort) {
    world_.reset(inputs);
    effort_ = effort / 2;
    for (std::size_t length = 1; effort_ > 0; ++length) {
      if (!try_all(live, length) && effort_ > 0) return;
    }
    for (effort_ = effort / 2; effort_ > 0;) try_one(live);
  }

 private:
  // Whether there is any row that is so much longer.
  bool try_all(const LivePermits& live, std::size_t more) {
    if (more == 0) {
      judge();
      return true;
    }
    bool any = false;
    for (const Fact output : outputs_of(live)) {
      if (effort_ <= 0) break;
      const bool narrows = more > 1 && is_new(output);
      push(output);
      any |= narrows ? try_all(after(live, output), more - 1) : try_all(live, more - 1);
      pop();
    }
    return any;
  }

  void try_one(LivePermits live) {
    const bool avoids_repeats = random_.one_in(2);
    std::vector<Fact> choices = outputs_of(live);
    for (int repeats = 0; repeats < kRepeatsInARow && !choices.empty();) {
      std::vector<Fact> preferred = choices;
      if (avoids_repeats) std::erase_if(preferred, [&](Fact output) { return !is_new(output); });
      const std::vector<Fact>& among = preferred.empty() ? choices : preferred;
      const Fact output = among[random_.below(among.size())];
      if (is_new(output)) {
        live = after(live, output);
        choices = outputs_of(live);
      } else {
        ++repeats;
      }
      push(output);
      judge();
    }
    std::erase_if(choices, [&](Fact output) { return is_new(output); });
    if (!choices.empty() && random_.one_in(4)) {
      const Fact output = choices[random_.below(choices.size())];
      for (int i = 0; i < kBurst; ++i) push(output);
      judge();
    }
    while (!row_.empty()) pop();
  }

  static std::vector<Fact> outputs_of(const LivePermits& live) {
    std::vector<Fact> outputs;
    for (const Permit* permit : live) {
      if (outputs.empty() || outputs.back() != permit->output) outputs.push_back(permit->output);
    }
    return outputs;
  }
  // Whether it adds to the set of the row.
  bool is_new(Fact output) const {
    return !facts_[output].fleeting && std::ranges::find(row_, output) == row_.end();
  }
  LivePermits after(const LivePermits& live, Fact output) {
    effort_ -= static_cast<std::int64_t>(live.size() / kPermitsToARow);
    LivePermits left;
    for (const Permit* permit : live) {
      if (std::ranges::binary_search(permit->after, output)) left.push_back(permit);
    }
    return left;
  }

  void push(Fact output) {
    row_.push_back(output);
    world_.push(output);
  }
  void pop() {
    world_.pop(row_.back());
    row_.pop_back();
  }

  void judge() {
    --effort_;
    const Visit visit = world_.evaluate(properties_);
    const model::PropertyMask broken = (visit.found | visit.threw) & properties_;
    if (broken == 0) return;
    std::string text;
    for (const Fact output : std::span(row_).first(std::min(row_.size(), kOutputsShown))) {
      const Facts::Content& content = facts_[output];
      text += fmt::format("{}{} outputs {}", text.empty() ? "" : ", ", to_text(content.from),
                          content.value.text(processes_));
    }
    if (row_.size() > kOutputsShown)
      text += fmt::format(" and {} more", row_.size() - kOutputsShown);
    throw std::invalid_argument(false_by_outputs(
        spec_, static_cast<std::size_t>(std::countr_zero(broken)),
        fmt::format("is broken where {}. It is not with other outputs, repeats or orders before "
                    "the last of these",
                    text)));
  }

  const model::Spec& spec_;
  std::size_t processes_;
  const Facts& facts_;
  model::PropertyMask properties_;
  OutputWorld world_;
  std::vector<Fact> row_;
  std::int64_t effort_ = 0;
  base::Random random_{1};
};

}  // namespace

void test_by_outputs(const Setting& setting, const LocalGraph& graph, const Symmetry& symmetry,
                     std::span<const JudgedMove> moves, model::PropertyMask properties,
                     std::uint64_t transitions) {
  const std::map<Inputs, Permits> permits = permits_of(graph, symmetry, moves);
  std::vector<std::pair<const Inputs*, LivePermits>> groups;
  std::int64_t total = 0;
  for (const auto& [inputs, own] : permits) {
    groups.emplace_back(&inputs, permits_with(permits, inputs));
    total += std::ssize(groups.back().second);
  }
  const auto effort = kLeastEffort + static_cast<std::int64_t>(transitions / kTransitionsToARow);
  Rows rows(setting, graph.facts(), properties & ~model::property_bit(model::kExceptionIndex));
  for (const auto& [inputs, live] : groups) {
    if (live.empty()) continue;
    rows.try_covered(*inputs, live, kLeastEffortForInputs + effort * std::ssize(live) / total);
  }
}

std::string false_by_outputs(const model::Spec& spec, std::size_t property,
                             std::string_view evidence) {
  return fmt::format("{}: by_outputs(){} is false: {} {}. Declare it with at_end()", spec.name,
                     spec.is_fleeting ? " or fleeting_outputs()" : "", spec.property_name(property),
                     evidence);
}

}  // namespace phi::check
