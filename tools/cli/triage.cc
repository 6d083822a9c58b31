// `triage` and `promote`.
#include "fuzz/triage/triage.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "fuzz/campaign/state.h"
#include "fuzz/triage/inputs.h"
#include "fuzz/triage/keep.h"
#include "fuzz/triage/known.h"
#include "phi/model/registry.h"
#include "tools/cli/command.h"
#include "tools/console/findings.h"
#include "tools/console/output.h"

namespace phi::cli {
namespace {

using Kind = triage::Examination::Kind;

constexpr std::size_t kMaxListed = 10;

// The arguments and the first step that both commands share.
class Sorts : public Command {
 protected:
  void declare_inputs(Arguments& arguments) {
    arguments.add("PATH", paths_, "Traces, raw fuzzer inputs, or folders of them",
                  Arguments::kRequired);
    add_setting(arguments, request_, "--protocol", Arguments::kOptional);
    arguments.flag("--sanitize", options_.sanitize,
                   "Run all that passes under the sanitizers too, which is slow");
    add_jobs(arguments, options_.jobs);
  }

  void sort(const std::filesystem::path& out) {
    catch_interrupts();
    options_.setting = resolve_if_named(request_);
    std::vector<std::filesystem::path> paths;
    for (const std::string& path : paths_) {
      paths.push_back(campaign::is_campaign(path) ? campaign::findings_folder(path).string()
                                                  : path);
    }
    files_ = triage::list_files(paths, out);
    campaign::keep_only_findings(files_);
    options_.progress = [&](std::size_t done, std::size_t total) {
      show_progress(fmt::format("{}: {}%", count_of(files_.size(), "file"), 100 * done / total));
    };
    result_ = triage::sort_by_cause(files_, options_);
    clear_progress();
    grouped_.resize(files_.size());
    for (const triage::Group& group : result_.groups) {
      for (const std::size_t member : group.members) grouped_[member] = true;
    }
  }

  // Whether Ctrl-C came before the file had its verdict, or its group.
  bool is_unsorted(std::size_t file) const {
    const Kind kind = result_.examinations[file].kind;
    return kind == Kind::kUnexamined || (kind == Kind::kFailing && !grouped_[file]);
  }

  void say_if_interrupted() const {
    if (!interrupted()) return;
    std::size_t unsorted = 0;
    for (std::size_t i = 0; i < files_.size(); ++i) unsorted += is_unsorted(i) ? 1U : 0U;
    say(fmt::format("Interrupted, with {} not sorted yet.", count_of(unsorted, "file")));
  }

  std::vector<std::string> paths_;
  model::SettingRequest request_;
  triage::TriageOptions options_ = {{}, all_cores()};
  std::vector<std::filesystem::path> files_;
  triage::TriageResult result_;
  std::vector<bool> grouped_;
};

class Triage : public Sorts {
 public:
  void declare(Arguments& arguments) override {
    arguments.add("--out", out_, "The folder for the trace of each group");
    arguments.add("--known", known_,
                  "A property, a fingerprint or a trace that is known to fail; may be repeated");
    declare_inputs(arguments);
  }

  Status run() override {
    for (const std::string& name : known_) {
      for (const auto& words : triage::resolve_known(name, model::registered_protocols())) {
        options_.known.insert(options_.known.end(), words.begin(), words.end());
      }
    }
    sort(out_);
    Json groups = Json::array();
    for (const triage::Group& group : result_.groups) groups.push_back(show(group));
    const Json ungrouped = list(paint(Color::kRed, "failing, in no group yet"), [&](std::size_t i) {
      return result_.examinations[i].kind == Kind::kFailing && !grouped_[i];
    });
    const Json unsanitized =
        list(paint(Color::kYellow, "passing, not run under sanitizers"),
             [&](std::size_t i) { return result_.examinations[i].lacks_sanitizers; });
    const Json fixed = list(Kind::kFixed, paint(Color::kGreen, "fixed"));
    const Json stale = list(Kind::kStale, paint(Color::kYellow, "stale"));
    const Json junk = list(Kind::kUnreadable, paint(Color::kDim, "unreadable"));
    say(fmt::format("{}: {} failing in {}, {} passing, {} fixed, {} stale, {} unreadable.",
                    count_of(files_.size(), "file"), with_commas(count(Kind::kFailing)),
                    count_of(groups.size(), "group"), with_commas(count(Kind::kPassing)),
                    with_commas(fixed.size()), with_commas(stale.size()),
                    with_commas(junk.size())));
    say_if_interrupted();
    if (wants_json()) {
      print_json({{"groups", groups},
                  {"passing", count(Kind::kPassing) + fixed.size()},
                  {"unreadable", junk.size() + stale.size()},
                  {"fixed", fixed.size()},
                  {"stale", stale.size()},
                  {"files",
                   {{"fixed", fixed},
                    {"stale", stale},
                    {"junk", junk},
                    {"unsanitized", unsanitized},
                    {"ungrouped", ungrouped}}},
                  {"interrupted", interrupted()}});
    }
    if (interrupted()) return kInconclusive;
    if (!junk.empty() && junk.size() + stale.size() == files_.size()) {
      print_error("none of the files could be replayed");
      return kBadInput;
    }
    return std::ranges::all_of(result_.groups, &triage::Group::known) ? kNothingViolated
                                                                      : kViolated;
  }

 private:
  std::size_t count(Kind kind) const {
    return static_cast<std::size_t>(
        std::ranges::count(result_.examinations, kind, &triage::Examination::kind));
  }

  Json show(const triage::Group& group) const {
    const triage::Cause& cause = group.cause;
    const trace::Counterexample& reproducer = group.reproducer;
    const auto file = triage::keep_trace(out_ / cause.file_name(), reproducer.text);
    say(fmt::format("{} in {} of {} ({})",
                    group.known ? paint(Color::kYellow, "known " + cause.property)
                                : paint(Color::kRed, "VIOLATED " + cause.property),
                    count_of(group.members.size(), "file"), cause.protocol, cause.shape));
    say("  " + reproducer.violation.detail + (cause.site.empty() ? "" : " (" + cause.site + ")"));
    say(fmt::format("  {}: {}", count_of(reproducer.trace.steps.size(), "step"),
                    replay_command(file)));
    Json members = Json::array();
    for (const std::size_t member : group.members) members.push_back(files_[member].string());
    return {{"property", cause.property},
            {"count", group.members.size()},
            {"trace", file.string()},
            {"protocol", cause.protocol},
            {"shape", cause.shape},
            {"fingerprint", cause.fingerprint()},
            {"wording", cause.wording},
            {"site", cause.site},
            {"known", group.known},
            {"steps", reproducer.trace.steps.size()},
            {"detail", reproducer.violation.detail},
            {"files", std::move(members)}};
  }

  Json list(Kind kind, const std::string& title) const {
    return list(title, [&](std::size_t i) { return result_.examinations[i].kind == kind; });
  }

  Json list(const std::string& title, const std::function<bool(std::size_t)>& belongs) const {
    Json entries = Json::array();
    for (std::size_t i = 0; i < files_.size(); ++i) {
      const triage::Examination& examination = result_.examinations[i];
      if (!belongs(i)) continue;
      entries.push_back({{"file", files_[i].string()}});
      if (!examination.error.empty()) entries.back()["error"] = examination.error;
      if (entries.size() > kMaxListed) continue;
      std::string text = examination.error.empty() ? files_[i].string() : examination.error;
      // A file's name must not pass for a line of the verdict.
      std::ranges::replace(text, '\n', ' ');
      say(fmt::format("{}: {}", title, text));
    }
    if (entries.size() > kMaxListed) {
      say(fmt::format("{}: {} more, which --json lists", title,
                      with_commas(entries.size() - kMaxListed)));
    }
    return entries;
  }

  std::filesystem::path out_ = "triaged";
  std::vector<std::string> known_;
};

class Promote : public Sorts {
 public:
  void declare(Arguments& arguments) override {
    arguments.add("--out", out_, "The folder of regression tests");
    arguments.add("--property", options_.preferred,
                  "Keep this violation of a file that has several");
    declare_inputs(arguments);
  }

  Status run() override {
    sort(out_);
    for (const triage::Group& group : result_.groups) {
      note(triage::keep_trace(out_ / group.cause.file_name(), group.reproducer.text),
           fmt::format("stands for {}, and fails its test until {} is fixed or recorded",
                       count_of(group.members.size(), "file"), group.cause.property),
           true);
    }
    Json errors = Json::array();
    for (std::size_t i = 0; i < files_.size(); ++i) {
      const triage::Examination& examination = result_.examinations[i];
      if (examination.kind == Kind::kFixed || examination.kind == Kind::kPassing) {
        triage::Input input = triage::load_input(files_[i], options_.setting);
        if (examination.lacks_sanitizers) input.was_finding = false;
        // A trace that ends where it used to be stuck would test nothing, so keep the longer run.
        if (examination.steps) input.trace = {input.trace.setting, *examination.steps};
        note(triage::keep_passing(out_, input), "passes, and its test keeps it so", false);
      } else if (examination.kind == Kind::kStale || examination.kind == Kind::kUnreadable) {
        print_error(examination.error);
        errors.push_back(examination.error);
      }
    }
    if (files_.empty()) throw std::invalid_argument("there is no file to promote");
    say_if_interrupted();
    if (wants_json())
      print_json({{"promoted", promoted_}, {"errors", errors}, {"interrupted", interrupted()}});
    if (interrupted()) return kInconclusive;
    return errors.empty() ? kNothingViolated : kBadInput;
  }

 private:
  void note(const std::filesystem::path& file, const std::string& duty, bool fails) {
    say(fmt::format("{} {}", file.string(), duty));
    promoted_.push_back({{"trace", file.string()}, {"fails", fails}});
  }

  std::filesystem::path out_ = "corpus/regressions";
  Json promoted_ = Json::array();
};

PHI_COMMAND(Triage, "triage", "Group failing traces and fuzzer inputs by cause");
PHI_COMMAND(Promote, "promote", "Make a finding a regression test in corpus/");

}  // namespace
}  // namespace phi::cli
