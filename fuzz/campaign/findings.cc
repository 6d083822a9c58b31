#include "fuzz/campaign/findings.h"

#include <fmt/format.h>

#include <algorithm>
#include <ctime>
#include <map>
#include <set>
#include <system_error>
#include <utility>

#include "fuzz/campaign/layout.h"
#include "fuzz/campaign/outbox.h"
#include "fuzz/campaign/store.h"
#include "fuzz/isolate/replay.h"
#include "fuzz/triage/examine.h"
#include "fuzz/triage/known.h"
#include "fuzz/util/files.h"
#include "phi/trace/reason.h"

namespace phi::campaign {

namespace fs = std::filesystem;

namespace {

bool has_shape(const fs::path& file, const std::string& shape) {
  try {
    const std::string text = util::read_file(file, trace::kMaxTraceBytes);
    return recorded_cause(text).shape == shape;
  } catch (const std::runtime_error&) {
    // A user may delete a finding at any time.
    return false;
  }
}

}  // namespace

std::vector<std::string> limits_reached(const fs::path& folder) {
  std::map<std::pair<std::string, std::string>, std::size_t> counts;
  std::vector<std::string> sentences;
  for (const SavedFinding& finding : read_state(folder).findings) {
    if (++counts[{finding.label, finding.property}] != kMaxFindingsAProperty) continue;
    sentences.push_back(
        fmt::format("{} has {} causes in {}, which is the limit: further ones are not reported",
                    finding.property, kMaxFindingsAProperty, finding.label));
  }
  return sentences;
}

FindingKeeper::FindingKeeper(fs::path folder, fs::path outbox, Target target)
    : folder_(std::move(folder)),
      outbox_(std::move(outbox)),
      target_(std::move(target)),
      flags_(target_.flags()) {}

// Causes that differ only in their call sites have one fingerprint, and so are numbered.
fs::path FindingKeeper::file_for(const triage::Cause& cause, std::size_t number) const {
  return findings_folder(folder_) /
         fmt::format("{}{}-{}.trace", fs::path(cause.file_name()).stem().string(),
                     number == 1 ? "" : fmt::format("-{}", number), target_id(flags_));
}

std::vector<fs::path> FindingKeeper::files_of_property(const triage::Cause& cause) const {
  const std::string prefix = fmt::format("{}-{}-", target_.setting.spec->name, cause.property);
  const std::string suffix = target_id(flags_) + ".trace";
  const std::size_t length = cause.fingerprint().size();
  std::vector<fs::path> files;
  std::error_code absent;
  for (const auto& entry : fs::directory_iterator(findings_folder(folder_), absent)) {
    const std::string name = entry.path().filename();
    if (name.starts_with(prefix) && name.ends_with(suffix) &&
        trace::fingerprint_version(name.substr(prefix.size(), length)) != 0) {
      files.push_back(entry.path());
    }
  }
  return files;
}

// A stored trace is asked for its reason as the protocol is now, and its fingerprint is not looked
// at. So it still counts once the property is moved or reworded, and if it is of version 1.
FindingKeeper::Lookup FindingKeeper::look_up(const triage::Cause& cause) {
  if (std::ranges::count(settled_, cause) > 0) return {true};
  std::vector<fs::path> files = files_of_property(cause);
  const bool is_full = files.size() >= kMaxFindingsAProperty;
  std::erase_if(files, [&](const fs::path& file) { return !has_shape(file, cause.shape); });
  const auto examinations = triage::examine(files, {.preferred = cause.property}, 1);
  std::set<fs::path> in_use;
  for (std::size_t i = 0; i < files.size(); ++i) {
    const sim::Violation& shown = examinations[i].violation;
    const bool fails = shown.property == cause.property;
    // A nondeterministic protocol may pass any one replay.
    if (cause.property == model::kNondeterministic ||
        (fails && trace::wording_of(shown) == cause.wording && shown.site == cause.site)) {
      settled_.push_back(cause);
      return {true};
    }
    if (fails) in_use.insert(files[i]);
  }
  std::size_t number = 1;
  while (in_use.contains(file_for(cause, number))) ++number;
  const fs::path file = file_for(cause, number);
  return {false, file, !is_full || fs::exists(file)};
}

std::optional<SavedFinding> FindingKeeper::keep(const trace::Trace& trace,
                                                const sim::Violation& violation) {
  const triage::Cause first_guess = triage::diagnose(trace, violation).cause;
  if (look_up(first_guess).held) return std::nullopt;

  // A quick shrink can leave a fault that the bug does not need, which would make an old cause look
  // new. So shrink thoroughly before reporting it.
  const trace::Counterexample shrunk = isolate::shrink_or_keep(trace, violation);
  const triage::Cause cause = triage::diagnose(shrunk.trace, shrunk.violation).cause;
  const std::int64_t time = std::time(nullptr);
  // `status` judges by the file alone, so that must name a v1 fingerprint by which it is known.
  const std::string v1 = cause.fingerprint_v1();
  const std::string alias =
      std::ranges::count(target_.known, v1) > 0 ? "# Formerly " + v1 + "\n" : "";
  const std::string text =
      fmt::format("{}{}{}{}{}\n", shrunk.text, cause.comment(), alias, kFoundMark.substr(1), time);
  const bool known = triage::is_known(target_.known, cause);
  SavedFinding finding{file_for(cause, 1),
                       model::label(target_.setting),
                       cause.property,
                       shrunk.violation.detail,
                       cause.fingerprint(),
                       cause.shape,
                       time,
                       known};
  try {
    const LockedTarget target(folder_, flags_);
    const Lookup lookup = look_up(cause);
    settled_.insert(settled_.end(), {first_guess, cause});
    if (lookup.held || !lookup.fits) return std::nullopt;
    finding.file = lookup.file;
    if (!known) add_to_outbox(outbox_, finding.file);
    target.write_finding(finding.file, text);
  } catch (const std::system_error& error) {
    finding.error = error.what();
    finding.text = text;
  }
  return finding;
}

}  // namespace phi::campaign
