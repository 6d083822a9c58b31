#include "fuzz/campaign/state.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <set>
#include <system_error>
#include <tuple>

#include "fuzz/campaign/layout.h"
#include "fuzz/util/files.h"
#include "phi/base/words.h"
#include "phi/trace/trace.h"

namespace phi::campaign {
namespace {

namespace fs = std::filesystem;

// The rest of the last line that begins with `mark`, which includes the newline before it.
std::string_view after(std::string_view text, std::string_view mark) {
  const std::size_t at = text.rfind(mark);
  if (at == std::string_view::npos) return {};
  text.remove_prefix(at + mark.size());
  return text.substr(0, text.find('\n'));
}

// A trace may violate several properties. Its file is named for the one that it was kept for.
sim::Violation claim_in(std::string_view text, const std::string& prefix) {
  const std::vector<sim::Violation> claims = trace::read_expectations(text);
  sim::Violation best = claims.empty() ? sim::Violation() : claims.front();
  std::size_t longest = 0;
  for (const sim::Violation& claim : claims) {
    if (claim.property.size() <= longest || !prefix.ends_with("-" + claim.property)) continue;
    longest = claim.property.size();
    best = claim;
  }
  return best;
}

SavedFinding read_finding(const fs::path& file,
                          const std::map<std::string, const TargetState*>& targets) {
  const std::string text = util::read_file(file, trace::kMaxTraceBytes);
  const std::string name = file.stem();
  const RecordedCause cause = recorded_cause(text);
  SavedFinding finding;
  finding.file = file;
  finding.fingerprint = cause.fingerprint;
  finding.shape = cause.shape;
  const sim::Violation claim =
      claim_in(text, name.substr(0, name.rfind("-" + finding.fingerprint)));
  finding.property = claim.property;
  finding.detail = claim.detail;
  finding.found_at = base::parse_number<std::int64_t>(after(text, kFoundMark)).value_or(0);
  finding.label = after(text, "\nprotocol ");
  if (const auto target = targets.find(name.substr(name.rfind('-') + 1)); target != targets.end()) {
    finding.label = target->second->label;
    finding.known = std::ranges::any_of(target->second->known, [&](const std::string& word) {
      return word == finding.property || word.substr(0, word.find('@')) == finding.fingerprint ||
             word == after(text, "\n# Formerly ");
    });
  }
  return finding;
}

}  // namespace

RecordedCause recorded_cause(std::string_view text) {
  const std::string_view line = after(text, "\n# Cause ");
  const std::string fingerprint(line.substr(0, line.find(':')));
  return {fingerprint, std::string(after(line, fingerprint + ": "))};
}

bool is_campaign(const fs::path& folder) {
  std::error_code error;
  return fs::is_regular_file(folder / kMarkerName, error);
}

fs::path findings_folder(const fs::path& folder) { return folder / "findings"; }

void keep_only_findings(std::vector<fs::path>& files) {
  std::vector<fs::path> markers;
  std::ranges::copy_if(files, std::back_inserter(markers),
                       [](const fs::path& file) { return file.filename() == kMarkerName; });
  for (const fs::path& marker : markers) {
    const std::string targets = targets_folder(marker.parent_path()) / "";
    const std::string outboxes = outboxes_folder(marker.parent_path()) / "";
    std::erase_if(files, [&](const fs::path& file) {
      return file == marker || file.native().starts_with(targets) ||
             file.native().starts_with(outboxes);
    });
  }
}

CampaignState read_state(const fs::path& folder) {
  check_format(folder);
  CampaignState state;
  std::error_code absent;
  for (const auto& entry : fs::directory_iterator(targets_folder(folder), absent)) {
    if (const auto target = read_target(entry)) state.targets.push_back(*target);
  }
  std::ranges::sort(state.targets, {}, &TargetState::label);
  std::map<std::string, const TargetState*> by_id;
  for (const TargetState& target : state.targets) by_id[target_id(target.setting)] = &target;
  for (const auto& entry : fs::directory_iterator(findings_folder(folder), absent)) {
    if (entry.path().extension() != ".trace" || !entry.is_regular_file(absent)) continue;
    state.findings.push_back(read_finding(entry.path(), by_id));
  }
  std::ranges::sort(state.findings, [](const SavedFinding& a, const SavedFinding& b) {
    return std::tie(a.known, b.found_at, a.file) < std::tie(b.known, a.found_at, b.file);
  });
  return state;
}

std::vector<Sample> CampaignState::history(std::size_t most) const {
  std::set<std::int64_t> distinct;
  for (const TargetState& target : targets) {
    for (const Sample& sample : target.history) distinct.insert(sample.time);
  }
  const std::vector<std::int64_t> times(distinct.begin(), distinct.end());
  const std::size_t count = std::min(most, times.size());
  std::vector<Sample> sums;
  for (std::size_t i = 0; i < count; ++i) {
    Sample sum{count == 1 ? times.back() : times[i * (times.size() - 1) / (count - 1)]};
    for (const TargetState& target : targets) {
      const auto later = std::ranges::upper_bound(target.history, sum.time, {}, &Sample::time);
      if (later == target.history.begin()) continue;
      sum.runs += std::prev(later)->runs;
      sum.states += std::prev(later)->states;
    }
    sums.push_back(sum);
  }
  return sums;
}

}  // namespace phi::campaign
