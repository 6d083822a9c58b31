#include "fuzz/triage/known.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <stdexcept>
#include <system_error>

#include "fuzz/isolate/replay.h"
#include "phi/base/words.h"
#include "phi/trace/reason.h"

namespace phi::triage {
namespace {

std::string exact_word(const Cause& cause) {
  return cause.fingerprint() + (cause.site.empty() ? "" : "@" + cause.site);
}

std::vector<std::string> causes_in(const trace::Trace& trace) {
  std::set<std::string> words;
  for (const sim::Violation& violation : isolate::replay_guarded(trace).violations) {
    // Triage shrinks quickly and a campaign thoroughly, which can end in another shape.
    const trace::Counterexample shrunk = isolate::shrink_or_keep(trace, violation);
    words.insert(exact_word(diagnose(trace, violation).cause));
    words.insert(exact_word(diagnose(shrunk.trace, shrunk.violation).cause));
  }
  if (words.empty()) {
    throw std::invalid_argument(trace.file + ": the run violates nothing, so it names no cause");
  }
  return {words.begin(), words.end()};
}

}  // namespace

std::vector<std::vector<std::string>> resolve_known(const std::string& name,
                                                    std::span<const model::Spec* const> protocols) {
  std::vector<std::vector<std::string>> lists(protocols.size());
  const auto give = [&](const std::vector<std::string>& words, auto concerns) {
    for (std::size_t i = 0; i < protocols.size(); ++i) {
      if (concerns(protocols[i])) lists[i] = words;
    }
    return std::ranges::any_of(protocols, concerns);
  };
  const auto has_word = [&](const model::Spec* spec) {
    return trace::fingerprint_version(name) != 0 || spec->find_property(name).has_value();
  };
  if (give({name}, has_word)) return lists;
  if (std::error_code absent; !std::filesystem::exists(name, absent)) {
    throw std::invalid_argument(
        fmt::format("no setting has a property {}, and that is neither a fingerprint nor a file",
                    base::quote(name)));
  }
  const trace::Trace trace = trace::read_trace(name);
  if (give(causes_in(trace), [&](const model::Spec* spec) { return spec == trace.setting.spec; })) {
    return lists;
  }
  throw std::invalid_argument(
      fmt::format("{}: no setting is of its protocol, {}", name, trace.setting.spec->name));
}

bool is_known(std::span<const std::string> known, const Cause& cause) {
  return std::ranges::any_of(known, [&](const std::string& word) {
    return word == cause.property || word == cause.fingerprint() || word == exact_word(cause) ||
           word == cause.fingerprint_v1();
  });
}

}  // namespace phi::triage
