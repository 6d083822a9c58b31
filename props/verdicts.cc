#include "props/verdicts.h"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "fuzz/search/engine.h"
#include "fuzz/util/files.h"
#include "fuzz/util/plain_text.h"
#include "phi/base/words.h"
#include "phi/model/registry.h"

namespace phi::props {

// The build makes its definition from corpus/verdicts.txt.
const char* recorded_text();

namespace {

using Words = std::vector<std::string_view>;

Words words_of(std::string_view text) { return base::split(text, " \t"); }

void require(bool condition, const std::string& cause) {
  if (!condition) throw std::invalid_argument(cause);
}

bool is_linked(std::string_view protocol) {
  return std::ranges::any_of(model::registered_protocols(),
                             [&](const model::Spec* spec) { return spec->name == protocol; });
}

class VerdictParser {
 public:
  explicit VerdictParser(bool skips_unlinked) : skips_unlinked_(skips_unlinked) {}

  std::vector<Record> parse(std::string_view bytes, const std::string& file) && {
    const std::string plain = util::to_plain_text(bytes);
    std::string_view text = plain;
    for (std::size_t number = 1; !text.empty(); ++number) {
      const std::string_view line = text.substr(0, text.find('\n'));
      text.remove_prefix(std::min(text.size(), line.size() + 1));
      try {
        read_line(line.substr(0, line.find('#')));
      } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(fmt::format("{}:{}: {}", file, number, error.what()));
      }
    }
    require(skips_unlinked_ || !records_.empty(), file + ": there is no verdict in it");
    return std::move(records_);
  }

 private:
  void read_line(std::string_view line) {
    const Words words = words_of(line);
    if (words.empty()) return;
    const std::size_t colon = line.find(':');
    if (!std::exchange(has_begun_, true)) {
      require(words.size() == 2 && words[0] == "format", "the first line must be 'format 1'");
      require(words[1] == "1", fmt::format("format {} is not known: this program reads format 1",
                                           base::quote(words[1])));
    } else if (colon != std::string_view::npos) {
      if (skips_unlinked_ && !is_linked(words[0])) return;
      read_record(model::parse_setting(line.substr(0, colon)), words_of(line.substr(colon + 1)));
    } else if (words[0] == "runs") {
      read_budget(words);
    } else if (words[0] == "exhaustive") {
      require(words.size() == 2 && (words[1] == "yes" || words[1] == "no"),
              "expected 'exhaustive yes' or 'exhaustive no'");
      exhaustive_ = words[1] == "yes";
    } else {
      throw std::invalid_argument(
          fmt::format("expected 'runs', 'exhaustive' or 'SETTING : PROPERTY...', not {}",
                      base::quote(words[0])));
    }
  }

  void read_budget(const Words& words) {
    require(words.size() == 5 && words[3] == "limit", "expected 'runs ENGINE N limit M'");
    const auto runs = base::parse_number<std::uint64_t>(words[2]);
    const auto limit = base::parse_number<std::uint64_t>(words[4]);
    require(runs && limit && 0 < *runs && *runs <= *limit,
            "in 'runs ENGINE N limit M', N and M are whole numbers with 0 < N ≤ M");
    const Budget budget{std::string(fuzz::find_engine(words[1]).name), *runs, *limit};
    const auto earlier = std::ranges::find(budgets_, budget.engine, &Budget::engine);
    (earlier == budgets_.end() ? budgets_.emplace_back() : *earlier) = budget;
  }

  void read_record(Setting setting, const Words& names) {
    require(!budgets_.empty(), "a 'runs' line must come before the first setting");
    require(find_record(records_, setting) == nullptr, model::label(setting) + " is here twice");
    require(!names.empty(), "expected the violated properties, or 'none', after the colon");
    const model::Spec& spec = *setting.spec;
    const model::PropertyMask violated =
        names == Words{"none"} ? 0
                               : spec.mask(std::vector<std::string>(names.begin(), names.end()));
    Record record{std::move(setting), {}, budgets_, exhaustive_};
    for (std::size_t i = 0; i < spec.properties.size(); ++i) {
      if ((violated & model::property_bit(i)) == 0) continue;
      const model::Property& property = spec.properties[i];
      require(property.kind != model::Property::Kind::kSometimes,
              property.name + " is a `sometimes` property, which no run can violate");
      record.violated.push_back(property.name);
    }
    records_.push_back(std::move(record));
  }

  bool skips_unlinked_;
  bool has_begun_ = false;
  std::vector<Budget> budgets_;
  bool exhaustive_ = false;
  std::vector<Record> records_;
};

}  // namespace

bool Record::expects(std::string_view property) const {
  return std::ranges::find(violated, property) != violated.end();
}

std::vector<Record> parse_verdicts(std::string_view text, const std::string& file) {
  return VerdictParser(false).parse(text, file);
}

std::vector<Record> read_verdicts(const std::filesystem::path& file) {
  return parse_verdicts(util::read_file(file, kMaxVerdictBytes), file.string());
}

std::vector<Record> recorded_verdicts() {
  return VerdictParser(true).parse(recorded_text(), "corpus/verdicts.txt");
}

const Record* find_record(std::span<const Record> records, const Setting& setting) {
  const std::string flags = model::to_flags(setting);
  const auto found = std::ranges::find_if(
      records, [&](const Record& record) { return model::to_flags(record.setting) == flags; });
  return found == records.end() ? nullptr : &*found;
}

}  // namespace phi::props
