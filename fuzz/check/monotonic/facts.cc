#include "phi/check/monotonic/facts.h"

#include <algorithm>
#include <new>
#include <tuple>
#include <utility>

#include "phi/core/codec.h"
#include "phi/model/spec.h"

namespace phi::check {
namespace {

// Each local state has a row with a reaction for each message to its process.
constexpr std::uint32_t kMaxFactsAtAPlace = 1 << 20;

enum class Sort : std::uint8_t { kMessage, kClass, kOutput };

}  // namespace

Facts::Facts(const Setting& setting, const Symmetry& symmetry)
    : spec_(*setting.spec), symmetry_(symmetry), contents_(kOutputs + 1) {}

std::vector<Fact> Facts::made_by(ProcessId self, const model::Process& process) {
  std::vector<std::vector<Fact>> images = {number(self, process, 0)};
  const auto is_known = [&](Fact fact) { return !at(fact).images.empty(); };
  if (std::ranges::all_of(images[0], is_known)) return std::move(images[0]);
  for (Permutation permutation = 1; permutation < symmetry_.size(); ++permutation) {
    images.push_back(number(self, process, permutation));
  }
  for (Permutation inner = 0; inner < symmetry_.size(); ++inner) {
    for (std::size_t i = 0; i < images[0].size(); ++i) {
      Content& content = at(images[inner][i]);
      if (!content.images.empty()) continue;
      for (Permutation outer = 0; outer < symmetry_.size(); ++outer) {
        content.images.push_back(images[symmetry_.after(outer, inner)][i]);
      }
      if (place_of(images[inner][i]) == kOutputs || is_known(content.message_class)) continue;
      for (const Fact image : content.images)
        at(content.message_class).images.push_back(at(image).message_class);
    }
  }
  return std::move(images[0]);
}

// The facts of the renamed process, in the order of those of the process itself.
std::vector<Fact> Facts::number(ProcessId self, const model::Process& process,
                                Permutation permutation) {
  const model::Renaming& renaming = symmetry_[permutation];
  std::unique_ptr<model::Process> copy;
  if (permutation != 0) {
    copy = process.clone();
    copy->rename(renaming);
  }
  const model::Process& maker = copy ? *copy : process;
  const ProcessId from = renaming(self);
  std::vector<Fact> facts;
  for (std::uint32_t i = 1; i <= process.written(); ++i) {
    for (const ProcessId recipient : process.effects().recipients[i - 1]) {
      const ProcessId to = renaming(recipient);
      const Fact message_class = class_of(from, to, maker.message(i).kind());
      key_ = to_bytes(std::tuple(Sort::kMessage, from, to));
      maker.message(i).encode(key_);
      const auto known = ids_.find(key_);
      const bool is_new = known == ids_.end();
      facts.push_back(is_new
                          ? add(to, {from, core::Value::copy_of(maker.message(i)), message_class})
                          : known->second);
      if (is_new) at(message_class).members.push_back(facts.back());
    }
  }
  for (std::uint32_t i = 0; i < process.outputs(); ++i) {
    key_ = to_bytes(std::tuple(Sort::kOutput, from));
    maker.output(i).encode(key_);
    const auto known = ids_.find(key_);
    const bool fleeting = spec_.is_fleeting && spec_.is_fleeting(maker.output(i));
    facts.push_back(known != ids_.end()
                        ? known->second
                        : add(kOutputs, {.from = from,
                                         .value = core::Value::copy_of(maker.output(i)),
                                         .fleeting = fleeting}));
  }
  return facts;
}

Fact Facts::class_of(ProcessId from, ProcessId to, std::size_t kind) {
  key_ = to_bytes(std::tuple(Sort::kClass, from, to, kind));
  const auto known = ids_.find(key_);
  return known != ids_.end() ? known->second : add(to, {from, {}});
}

// Under the key in key_.
Fact Facts::add(std::size_t place, Content content) {
  if (contents_[place].size() == kMaxFactsAtAPlace) throw std::bad_alloc();
  const Fact fact = first_at(place) + contents_[place].size();
  contents_[place].add(std::move(content));
  ids_.emplace(key_, fact);
  return fact;
}

}  // namespace phi::check
