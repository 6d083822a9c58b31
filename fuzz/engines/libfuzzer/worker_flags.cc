#include "fuzz/engines/libfuzzer/worker_flags.h"

#include <fmt/format.h>

#include <filesystem>
#include <limits>

#include "phi/base/words.h"

namespace phi::fuzz {

std::vector<std::string> worker_flags(const Job& job) {
  std::vector<std::string> flags = {
      "--phi-setting=" + job.setting, fmt::format("--phi-runs={}", job.runs),
      fmt::format("--phi-watched={}", job.watched),
      fmt::format("--phi-reasons={}", job.limits.reasons),
      fmt::format("--phi-findings={}", job.limits.findings_per_reason),
      // To libFuzzer, 0 means "any".
      fmt::format("-seed={}", job.seed % std::numeric_limits<int>::max() + 1), "-len_control=0",
      // With thousands of states for features, ranking inputs by entropy costs more than the runs.
      "-entropic=0", "-max_len=8192", "-mutate_depth=1", "-reload=0", "-verbosity=0",
      "-print_funcs=0",
      // The parent sees to hangs and deaths, and keeps a trace in place of an artifact.
      "-timeout=0", "-rss_limit_mb=0", "-handle_abrt=0", "-handle_int=0", "-handle_term=0",
      "-detect_leaks=0", "-exact_artifact_path=/dev/null"};
  if (!job.corpus.empty()) flags.push_back(std::filesystem::absolute(job.corpus));
  return flags;
}

std::optional<std::string> find_flag(std::span<char* const> arguments, std::string_view name) {
  const std::string prefix = fmt::format("--phi-{}=", name);
  std::optional<std::string> value;
  for (const std::string_view argument : arguments) {
    if (argument.starts_with(prefix)) value = argument.substr(prefix.size());
  }
  return value;
}

Job read_job(std::span<char* const> arguments) {
  const auto number = [&]<class Number>(std::string_view name, Number otherwise) {
    return base::parse_number<Number>(find_flag(arguments, name).value_or("")).value_or(otherwise);
  };
  Job job;
  job.setting = find_flag(arguments, "setting").value_or("");
  job.runs = number("runs", std::numeric_limits<std::uint64_t>::max());
  job.watched = number("watched", ~model::PropertyMask{0});
  job.limits = {number("reasons", std::uint32_t{1}), number("findings", std::uint32_t{1})};
  return job;
}

}  // namespace phi::fuzz
