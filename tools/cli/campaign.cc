#include "fuzz/campaign/campaign.h"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <random>

#include "fuzz/campaign/layout.h"
#include "fuzz/isolate/replay.h"
#include "phi/base/random.h"
#include "phi/base/words.h"
#include "phi/model/registry.h"
#include "tools/cli/command.h"
#include "tools/console/findings.h"
#include "tools/console/output.h"

namespace phi::cli {
namespace {

void warn(const std::string& text) {
  clear_progress();
  fmt::print(stderr, "{}\n", warning_line(text));
}

// The plain engine makes many times the runs; the instrumented one sees what only sanitizers see.
std::vector<std::string> default_engines() {
  try {
    isolate::find_worker();
    return {"guided", "libfuzzer", "guided", "guided"};
  } catch (const std::runtime_error& error) {
    warn(fmt::format("{}; going on with the guided engine alone", error.what()));
    return {"guided"};
  }
}

class Campaign : public Command {
 public:
  void declare(Arguments& arguments) override {
    options_.jobs = all_cores();
    arguments.add("DIR", options_.folder, "The folder for corpus and findings; it is resumed",
                  Arguments::kRequired);
    add_setting(arguments, request_, "PROTOCOL", Arguments::kOptional);
    arguments.add("--setting", settings_,
                  "A further setting as one word, 'FLAGS' or 'FLAGS : KNOWN...'; may be repeated");
    arguments.add("--settings", settings_file_, "A file of such settings, one a line");
    arguments.add("--known", known_,
                  "A property, a fingerprint or a trace that is known to fail; may be repeated");
    arguments.add("--seconds", options_.seconds, "Stop after this long (default: when stopped)");
    arguments.add("--runs", options_.runs, "Stop after this many runs");
    arguments.add("--engine", engines_,
                  "guided, libfuzzer or libfuzzer-fast; may be repeated (default: the first two)");
    arguments.add("--seed", seed_, "The seed of the searches (default: a random one)");
    arguments.add("--corpus-limit", options_.corpus_limit, "The most inputs kept for a setting");
    arguments.add("--shard", "I/N", "Take only part I, from 0, of N parts of the settings",
                  Arguments::kOptional, false, [&](const std::string& text) { read_shard(text); });
    arguments.add("--attempt", "JOB/N",
                  "Start N, from 0, of a batch job: what its earlier starts found new is still new",
                  Arguments::kOptional, false,
                  [&](const std::string& text) { read_attempt(text); });
    add_jobs(arguments, options_.jobs);
  }

  Status run() override {
    refuse_protocol_as_folder();
    options_.targets = campaign::shard(targets(), shard_, shards_);
    options_.engines = engines_.empty() ? default_engines() : engines_;
    if (!seed_) seed_ = std::random_device()();
    options_.seed = base::mix(*seed_, shard_);
    options_.warn = warn;
    options_.found = [&](const campaign::SavedFinding& finding) { show(finding); };
    options_.watch = [&](const campaign::Tally& tally) {
      show_progress(interrupted() ? "Stopping…" : summary(tally));
      return !interrupted();
    };
    catch_interrupts();
    options_.report = [&](const campaign::Tally& tally) { report(tally); };
    if (!campaign::run_campaign(options_).error.empty()) return kBadInput;
    return new_ > 0 ? kViolated : kNothingViolated;
  }

 private:
  void report(const campaign::Tally& tally) const {
    if (tally.error.empty()) std::ranges::for_each(campaign::limits_reached(options_.folder), warn);
    say(summary(tally) + ".");
    const std::size_t unreached = options_.targets.size() - tally.reached.size();
    if (unreached > 0)
      say(count_of(unreached, "setting") + " had no time slice, and will come first.");
    say(fmt::format("To see more: {} status {}", base::shell_word(program_invocation_short_name),
                    base::shell_word(options_.folder.string())));
    Json json = {{"targets", options_.targets.size()}, {"seed", *seed_}, {"runs", tally.runs},
                 {"seconds", tally.seconds},           {"new", new_},    {"findings", findings_}};
    json["unreached"] = unreached;
    if (!tally.error.empty()) {
      print_error(tally.error + "; once that is put right, the same command resumes the campaign.");
      json["error"] = tally.error;
    }
    if (wants_json()) print_json(json);
    finish_output();
  }

  // `phi campaign raft` would fuzz everything into a folder `raft`.
  void refuse_protocol_as_folder() const {
    const std::string name = options_.folder;
    const bool names_setting =
        !request_.protocol.empty() || !settings_.empty() || !settings_file_.empty();
    if (names_setting || campaign::is_campaign(options_.folder)) return;
    for (const model::Spec* spec : model::registered_protocols()) {
      if (spec->name != base::lower(name)) continue;
      throw std::invalid_argument(
          fmt::format("{0} is a protocol, but the folder comes first: `{1} campaign DIR {0}`. For "
                      "a folder of that name, write ./{0}",
                      name, program_invocation_short_name));
    }
  }

  void read_attempt(const std::string& text) {
    const std::size_t slash = text.rfind('/');
    const auto restarts = base::parse_number<std::uint64_t>(text.substr(slash + 1));
    if (slash == 0 || slash == std::string::npos || !restarts) {
      throw std::invalid_argument("expected JOB/N, not " + base::quote(text));
    }
    options_.job = text.substr(0, slash);
    options_.restarts = *restarts;
  }

  void read_shard(std::string_view text) {
    const std::size_t slash = std::min(text.find('/'), text.size());
    const auto index = base::parse_number<std::uint32_t>(text.substr(0, slash));
    const auto count =
        base::parse_number<std::uint32_t>(text.substr(std::min(slash + 1, text.size())));
    if (!index || !count || *index >= *count) {
      throw std::invalid_argument("expected I/N with I from 0 to N − 1, not " + base::quote(text));
    }
    shard_ = *index;
    shards_ = *count;
  }

  std::vector<campaign::Target> targets() const {
    std::vector<campaign::Target> named;
    if (!settings_file_.empty()) named = campaign::read_targets(settings_file_);
    if (const auto setting = resolve_if_named(request_)) named.push_back({*setting});
    for (const std::string& line : settings_) named.push_back(campaign::parse_target(line));
    if (named.empty()) campaign::check_settings_are_kept(options_.folder);
    std::vector<campaign::Target> all = campaign::choose_targets(options_.folder, named, warn);
    for (const std::string& name : known_) campaign::declare_known(all, name);
    return all;
  }

  std::string summary(const campaign::Tally& tally) const {
    return fmt::format("{}: {} in {:.0f} s; {}, and {} of known violations",
                       count_of(options_.targets.size(), "setting"), count_of(tally.runs, "run"),
                       tally.seconds, count_of(new_, "new finding"), findings_.size() - new_);
  }

  void show(const campaign::SavedFinding& finding) {
    const bool saved = finding.error.empty();
    findings_.push_back({{"setting", finding.label},
                         {"property", finding.property},
                         {"new", !finding.known},
                         {"trace", saved ? Json(finding.file) : Json()},
                         {"fingerprint", finding.fingerprint},
                         {"detail", finding.detail}});
    if (finding.known) return;
    ++new_;
    announce(fmt::format("{} in {}: {}", paint(Color::kRed, "NEW " + finding.property),
                         finding.label, finding.detail));
    if (saved) announce("  " + replay_command(finding.file));
    if (!saved) fmt::print(stderr, "This trace could not be saved:\n{}", finding.text);
  }

  campaign::CampaignOptions options_;
  model::SettingRequest request_;
  std::vector<std::string> settings_;
  std::filesystem::path settings_file_;
  std::vector<std::string> known_;
  std::vector<std::string> engines_;
  std::optional<std::uint64_t> seed_;
  std::size_t shard_ = 0;
  std::size_t shards_ = 1;
  Json findings_ = Json::array();
  std::size_t new_ = 0;
};

PHI_COMMAND(Campaign, "campaign",
            "Fuzz many settings on all cores, in a folder that can be resumed");

}  // namespace
}  // namespace phi::cli
