#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <set>
#include <stdexcept>
#include <system_error>

#include "fuzz/triage/inputs.h"
#include "fuzz/util/files.h"
#include "phi/base/words.h"
#include "phi/history/result.h"
#include "tools/cli/command.h"
#include "tools/cli/history_file.h"
#include "tools/cli/history_page.h"
#include "tools/console/output.h"

namespace phi::cli {
namespace {

namespace fs = std::filesystem;
using history::Verdict;

constexpr int kMegabyteBits = 20;

// The path itself, or the histories under it if it is a folder.
std::vector<fs::path> histories_at(const fs::path& path) {
  std::error_code error;
  if (!fs::is_directory(path, error)) return {path};
  std::vector<fs::path> files = triage::list_files({path});
  std::erase_if(files, [](const fs::path& file) {
    const std::string end = base::lower(file.extension().string());
    return file.filename().string().starts_with('.') ||
           (end != ".jsonl" && end != ".ndjson" && end != ".json");
  });
  if (files.empty()) {
    throw std::runtime_error(path.string() + ": no file here ends in .jsonl, .ndjson or .json");
  }
  return files;
}

std::string limit_name(history::Limit limit) {
  if (limit == history::Limit::kSteps) return "steps";
  return limit == history::Limit::kTime ? "time" : "memory";
}

std::string verdict_text(const history::Result& result) {
  if (result.verdict == Verdict::kUnknown) {
    return "unknown, at the limit of " + limit_name(result.limit);
  }
  return result.verdict == Verdict::kLinearizable ? "linearizable" : "NOT linearizable";
}

Json to_json(const std::string& file, const CheckedHistory& checked) {
  const history::Result& result = checked.result;
  Json json = {{"file", file},
               {"linearizable", result.verdict == Verdict::kLinearizable},
               {"calls", checked.calls.size()},
               {"steps", result.steps},
               {"warnings", Json::array()}};
  if (result.verdict == Verdict::kUnknown) {
    json["linearizable"] = nullptr;
    json["stopped_by"] = limit_name(result.limit);
  }
  if (std::ranges::none_of(checked.calls,
                           [](const auto& call) { return call.reply.has_value(); })) {
    json["warnings"].push_back("no call ended in ok, so nothing could be wrong");
  }
  if (!result.violation) return json;
  for (const std::size_t index : result.violation->core) {
    const DescribedCall& call = checked.calls[index];
    json["core"].push_back({{"process", call.client},
                            {"operation", call.operation},
                            {"reply", call.reply.value()},
                            {"invoke_line", call.called},
                            {"ok_line", call.returned.value()}});
  }
  json["minimal"] = result.violation->minimal;
  json["explanation"] = result.violation->text;
  if (!result.violation->minimal) {
    json["warnings"].push_back("a limit came first, so fewer calls may show the violation too");
  }
  return json;
}

class History : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.add("FILE", paths_, "Histories in JSON Lines, or folders of them",
                  Arguments::kRequired);
    arguments.add("--model", model_, "register or kv", Arguments::kRequired);
    arguments.add("--seconds", options_.max_seconds, "Give a file up after searching this long");
    arguments.add("--max-memory", max_megabytes_,
                  "Give a file up when its search has this many MB");
    arguments.add("--html", html_, "Draw the calls on a time line, in this file");
  }

  Status run() override {
    model_ = base::lower(model_);
    if (model_ != "register" && model_ != "kv") {
      throw std::invalid_argument("--model must be register or kv, not " + base::quote(model_));
    }
    if (options_.max_seconds == 0.0) throw std::invalid_argument("--seconds must be above 0");
    if (max_megabytes_ == 0) throw std::invalid_argument("--max-memory must be above 0");
    options_.max_bytes = std::min(max_megabytes_, SIZE_MAX >> kMegabyteBits) << kMegabyteBits;
    options_.position_name = "line";

    std::vector<fs::path> files;
    for (const std::string& path : paths_) {
      try {
        for (const fs::path& file : histories_at(path)) files.push_back(file);
      } catch (const std::runtime_error& error) {
        refuse(path, error.what());
      }
    }
    for (const fs::path& file : files) {
      if (std::error_code error; fs::equivalent(file, html_, error)) {
        throw std::invalid_argument("--html would overwrite the history " + file.string());
      }
    }
    for (const fs::path& file : files) {
      try {
        tell(file, model_ == "kv" ? check_key_value_history(file, options_)
                                  : check_register_history(file, options_));
      } catch (const std::runtime_error& error) {
        refuse(file, error.what());
      }
    }
    if (statuses_.size() > 1) {
      say(fmt::format("\n{} linearizable, {} not, {} unknown, {} not checked.",
                      statuses_.count(kNothingViolated), statuses_.count(kViolated),
                      statuses_.count(kInconclusive), statuses_.count(kBadInput)));
    }
    if (!html_.empty()) util::write_file(html_, page_.html());
    for (const Status status : {kBadInput, kViolated, kInconclusive}) {
      if (statuses_.contains(status)) return status;
    }
    return kNothingViolated;
  }

 private:
  void tell(const std::string& file, const CheckedHistory& checked) {
    const history::Result& result = checked.result;
    const bool good = result.verdict == Verdict::kLinearizable;
    statuses_.insert(good ? kNothingViolated : result.violation ? kViolated : kInconclusive);
    const Color color = good ? Color::kGreen : result.violation ? Color::kRed : Color::kYellow;
    say(fmt::format("{}: {} ({})", file, paint(color, verdict_text(result)),
                    count_of(checked.calls.size(), "call")));
    if (result.violation) {
      for (const std::string_view line : base::split(result.violation->text, "\n")) {
        say(fmt::format("  {}", line));
      }
    }
    const Json json = to_json(file, checked);
    for (const Json& warning : json["warnings"]) {
      say("  " + warning_line(warning.get<std::string>()));
    }
    if (wants_json()) print_json(json);
    if (!html_.empty()) page_.add(file, verdict_text(result), checked);
  }

  void refuse(const std::string& file, const std::string& error) {
    statuses_.insert(kBadInput);
    print_error(error);
    if (wants_json()) print_json({{"file", file}, {"error", error}});
    page_.add_error(file, error);
  }

  std::vector<std::string> paths_;
  std::string model_;
  history::Options options_;
  std::uint64_t max_megabytes_ = options_.max_bytes >> kMegabyteBits;
  fs::path html_;
  HistoryPage page_;
  std::multiset<Status> statuses_;
};

PHI_COMMAND(History, "history", "Check recorded histories of a store for linearizability");

}  // namespace
}  // namespace phi::cli
