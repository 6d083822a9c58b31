#include <fmt/format.h>

#include "fuzz/search/engine.h"
#include "phi/base/words.h"
#include "phi/core/text.h"
#include "phi/model/registry.h"
#include "tools/cli/command.h"
#include "tools/console/output.h"

namespace phi::cli {
namespace {

Setting default_setting(const model::Spec& spec) {
  return model::resolve(spec, {spec.name, {}, {}, {}});
}

Json to_json(const model::Spec& spec) {
  const Setting setting = default_setting(spec);
  Json options = Json::array();
  for (const model::Option& option : spec.options) {
    Json entry = {
        {"name", option.name}, {"help", option.help}, {"default", setting.option(option.name)}};
    if (option.values.empty()) {
      entry["lowest"] = option.lowest;
      entry["highest"] = option.highest;
    } else {
      entry["values"] = option.values;
    }
    options.push_back(entry);
  }
  Json properties = Json::array();
  for (const model::Property& property : spec.properties) {
    properties.push_back({{"name", property.name},
                          {"kind", to_text(property.kind)},
                          {"lasting", property.lasting},
                          {"statement", property.statement}});
  }
  return {{"name", spec.name},
          {"summary", spec.summary},
          {"default", model::to_flags(setting)},
          {"options", options},
          {"properties", properties}};
}

void describe(const model::Spec& spec) {
  say(fmt::format("{}: {}", paint(Color::kBold, spec.name), spec.summary));
  say(fmt::format("  {} to {} processes; by default: {}", spec.fewest_processes,
                  spec.most_processes, model::to_flags(default_setting(spec))));
  for (const model::Option& option : spec.options) {
    const std::string values = option.values.empty()
                                   ? fmt::format("{} to {}", option.lowest, option.highest)
                                   : base::join(option.values);
    say(fmt::format("  option {}: {} ({})", option.name, option.help, values));
  }
  std::vector<std::string> operations;
  operations.reserve(spec.operations.size());
  for (const model::OperationKind& operation : spec.operations)
    operations.push_back(operation.name);
  if (!operations.empty()) say("  clients call: " + base::join(operations));
  std::vector<std::vector<std::string>> rows = {{"  property", "holds", "when"}};
  for (const model::Property& property : spec.properties) {
    const std::string when = property.lasting ? "eventually-always" : to_text(property.kind);
    rows.push_back({"  " + property.name, when, property.statement});
  }
  say_table(rows);
  say();
}

class List : public Command {
 public:
  void declare(Arguments& arguments) override { arguments.add("PROTOCOL", names_, "Only these"); }

  Status run() override {
    std::vector<const model::Spec*> specs;
    specs.reserve(names_.size());
    for (const std::string& name : names_) specs.push_back(&model::find_protocol(name));
    if (specs.empty()) specs = model::registered_protocols();
    Json result = {{"protocols", Json::array()}, {"engines", Json::array()}};
    for (const model::Spec* spec : specs) {
      describe(*spec);
      result["protocols"].push_back(to_json(*spec));
    }
    say("Every protocol also has the options duplicates, reorderings, losses, restarts, cuts and");
    say("requests, each a number or `unlimited`; patience, a number of rounds of timers; and "
        "spares.");
    say("One with clients has clients, calls and retries; one with a disk, writebacks,");
    say("disk-errors, corruptions and file-system (posix or ordered); and one with a clock,");
    say("drift (in percent), pauses, and max-delay and max-offset (in ticks).");
    say();
    std::vector<std::vector<std::string>> rows = {{"engine", "searches by"}};
    for (const fuzz::Engine& engine : fuzz::registered_engines()) {
      rows.push_back({std::string(engine.name), std::string(engine.summary)});
      result["engines"].push_back(std::string(engine.name));
    }
    say_table(rows);
    if (wants_json()) print_json(result);
    return kNothingViolated;
  }

 private:
  std::vector<std::string> names_;
};

PHI_COMMAND(List, "list", "Show the protocols, their options and their properties");

}  // namespace
}  // namespace phi::cli
