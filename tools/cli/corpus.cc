#include "fuzz/campaign/corpus.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "fuzz/campaign/layout.h"
#include "fuzz/campaign/state.h"
#include "fuzz/triage/inputs.h"
#include "phi/base/words.h"
#include "tools/cli/command.h"
#include "tools/console/output.h"

namespace phi::cli {
namespace {

using campaign::CorpusInput;
using Paths = std::vector<std::filesystem::path>;

class Corpus : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.add("ACTION", action_,
                  "stats; merge: add to --out what it lacks; minimize: remove the superfluous, or "
                  "copy the rest to --out",
                  Arguments::kRequired);
    arguments.add("PATH", paths_, "Raw inputs, folders of them, or campaigns' folders",
                  Arguments::kRequired);
    arguments.add("--out", out_, "The folder to write to");
    add_setting(arguments, request_, "--protocol", Arguments::kOptional);
    add_jobs(arguments, jobs_);
  }

  Status run() override {
    if (action_ == "minimise") action_ = "minimize";
    check_usage();
    setting_ = resolve_if_named(request_);
    if (!out_.empty() && std::filesystem::exists(out_)) {
      // A folder within it, which may be one of the inputs, is no part of its corpus.
      for (const auto& file : triage::list_files({out_})) {
        if (file == out_ / file.filename()) add(file, &Inputs::held);
      }
    }
    const std::size_t others_in_out = others_;
    // Nothing is removed from a folder that is only linked to.
    const bool removes = action_ == "minimize" && out_.empty();
    const auto linked = removes ? triage::LinkedFolders::kLeftOut : triage::LinkedFolders::kRead;
    for (const auto& file : triage::list_files({paths_.begin(), paths_.end()}, out_, linked)) {
      if (removes) refuse_campaigns(file);
      add(file, &Inputs::given);
    }
    rows_ = {{"setting", "inputs", "bytes", "states", "needed", "fatal"}};
    if (action_ != "stats") rows_.front().emplace_back(out_.empty() ? "removed" : "added");
    for (const auto& [flags, inputs] : by_setting_) process(inputs);
    say_table(rows_);
    const std::size_t others = others_ - others_in_out;
    if (others > 0) {
      say(fmt::format("Left alone: {}. A raw input that names no setting needs --protocol.",
                      count_of(others, "other file")));
    }
    if (wants_json()) print_json({{"settings", settings_}, {"other_files", others}});
    return kNothingViolated;
  }

 private:
  struct Inputs {
    Setting setting;
    Paths given = {};
    // The files that are in --out already.
    Paths held = {};
  };

  void check_usage() const {
    if (action_ != "stats" && action_ != "merge" && action_ != "minimize") {
      throw std::invalid_argument("expected stats, merge or minimize, not " + base::quote(action_));
    }
    if (action_ == "merge" && out_.empty()) throw std::invalid_argument("merge needs --out");
    if (action_ == "stats" && !out_.empty()) throw std::invalid_argument("stats takes no --out");
    if (!out_.empty() && campaign::is_campaign(out_)) {
      throw std::invalid_argument(out_.string() + ": a campaign keeps a corpus for each setting; " +
                                  "give one of its folders targets/*/corpus");
    }
    if (action_ != "minimize") return;
    for (const std::string& path : paths_) {
      if (std::error_code absent; std::filesystem::equivalent(path, out_, absent)) {
        throw std::invalid_argument(path + ": to minimize a folder in place, leave out --out");
      }
    }
  }

  static void refuse_campaigns(const std::filesystem::path& file) {
    if (file.filename() != campaign::kMarkerName) return;
    throw std::invalid_argument(file.parent_path().string() +
                                ": a campaign prunes its own corpus; give --out");
  }

  void add(const std::filesystem::path& file, Paths Inputs::* list) {
    try {
      const triage::Input input = triage::load_input(file, setting_);
      if (input.schedule) {
        const Setting& setting = input.trace.setting;
        Inputs& inputs = by_setting_.try_emplace(model::to_flags(setting), setting).first->second;
        (inputs.*list).push_back(file);
        return;
      }
    } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch): counted below
    }
    ++others_;
  }

  void process(const Inputs& inputs) {
    std::vector<CorpusInput> entries = campaign::measure(inputs.setting, inputs.given, jobs_);
    std::size_t bytes = 0;
    for (const CorpusInput& entry : entries) bytes += entry.bytes.size();
    const std::size_t count = entries.size();
    // An input that kills the protocol is a finding for `triage`, and is never removed.
    const std::size_t fatal =
        std::erase_if(entries, [](const CorpusInput& e) { return !!e.death; });
    const std::size_t states = campaign::count_states(entries);
    const auto needed =
        static_cast<std::size_t>(std::ranges::count(campaign::choose(entries), true));
    rows_.push_back({model::label(inputs.setting), with_commas(count), with_commas(bytes),
                     with_commas(states), with_commas(needed), with_commas(fatal)});
    settings_.push_back({{"setting", model::to_flags(inputs.setting)},
                         {"inputs", count},
                         {"bytes", bytes},
                         {"states", states},
                         {"needed", needed},
                         {"fatal", fatal}});
    if (action_ == "stats") return;
    const std::size_t changed = out_.empty() ? remove(entries) : copy(inputs, entries);
    rows_.back().push_back(with_commas(changed));
    settings_.back()[rows_.front().back()] = changed;
  }

  static std::size_t remove(std::vector<CorpusInput>& entries) {
    // Only a sanitizer may see what an artifact shows.
    std::erase_if(entries,
                  [](const CorpusInput& entry) { return triage::is_artifact(entry.file); });
    for (CorpusInput& entry : entries) entry.held = true;
    const std::size_t before = entries.size();
    return before - campaign::prune_into({}, std::move(entries)).size();
  }

  std::size_t copy(const Inputs& inputs, std::vector<CorpusInput>& entries) const {
    for (CorpusInput& entry : campaign::measure(inputs.setting, inputs.held, jobs_)) {
      entries.emplace_back(std::move(entry)).held = true;
    }
    return campaign::merge_into(out_, std::move(entries)).size();
  }

  std::string action_;
  std::vector<std::string> paths_;
  std::filesystem::path out_;
  model::SettingRequest request_;
  std::uint64_t jobs_ = all_cores();
  std::optional<Setting> setting_;
  std::map<std::string, Inputs> by_setting_;
  std::size_t others_ = 0;
  std::vector<std::vector<std::string>> rows_;
  Json settings_ = Json::array();
};

PHI_COMMAND(Corpus, "corpus", "Merge or minimize folders of raw inputs, or give their statistics");

}  // namespace
}  // namespace phi::cli
