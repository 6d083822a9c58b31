#include "phi/base/arguments.h"

#include <cmath>
#include <locale>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "phi/base/words.h"

namespace phi::base {
namespace {

std::string with_default(const std::string& help, const std::string& value) {
  return value.empty() ? help : concat(help, " (default: ", value, ")");
}

double real_number(const std::string& text) {
  // libc++ has no from_chars for a double.
  std::istringstream in(text);
  in.imbue(std::locale::classic());
  double number = 0;
  if (!(in >> std::noskipws >> number) || !in.eof() || !std::isfinite(number) || number < 0) {
    throw std::invalid_argument("expected a number of 0 or more, not " + quote(text));
  }
  return number;
}

template <class Number>
Number above_zero(Number number) {
  if (number == 0) throw std::invalid_argument("it must be above 0");
  return number;
}

}  // namespace

std::uint64_t Arguments::whole_number(const std::string& text) {
  const auto number = parse_number<std::uint64_t>(text);
  if (!number) throw std::invalid_argument("expected a whole number, not " + quote(text));
  return *number;
}

void Arguments::add(const std::string& name, std::string& value, const std::string& help,
                    Need need) {
  add(name, "TEXT", with_default(help, value), need, false,
      [&](const std::string& text) { value = text; });
}

void Arguments::add(const std::string& name, std::filesystem::path& value, const std::string& help,
                    Need need) {
  add(name, "PATH", with_default(help, value), need, false, [&](const std::string& text) {
    if (text.empty()) throw std::invalid_argument("expected a path, not nothing");
    value = text;
  });
}

void Arguments::add(const std::string& name, std::vector<std::string>& values,
                    const std::string& help, Need need) {
  add(name, "TEXT", help, need, true, [&](const std::string& text) { values.push_back(text); });
}

void Arguments::add(const std::string& name, std::uint64_t& value, const std::string& help) {
  add(name, "N", with_default(help, std::to_string(value)), kOptional, false,
      [&](const std::string& text) { value = whole_number(text); });
}

void Arguments::add(const std::string& name, std::optional<std::uint64_t>& value,
                    const std::string& help) {
  add(name, "N", with_default(help, value ? std::to_string(*value) : ""), kOptional, false,
      [&](const std::string& text) { value = whole_number(text); });
}

void Arguments::add(const std::string& name, std::optional<double>& value,
                    const std::string& help) {
  std::ostringstream preset;
  if (value) preset << *value;
  add(name, "X", with_default(help, preset.str()), kOptional, false,
      [&](const std::string& text) { value = real_number(text); });
}

void Arguments::add_limit(const std::string& name, const std::string& help,
                          std::function<void(std::uint64_t)> take) {
  add(name, "N", help, kOptional, false,
      [take = std::move(take)](const std::string& text) { take(above_zero(whole_number(text))); });
}

void Arguments::add_seconds(const std::string& help, std::function<void(double)> take) {
  add("--seconds", "X", help, kOptional, false,
      [take = std::move(take)](const std::string& text) { take(above_zero(real_number(text))); });
}

void FlagParser::flag(const std::string& name, bool& value, const std::string& /*help*/) {
  flags_[name] = {false, [&value](const std::string&) { value = true; }};
}

void FlagParser::add(const std::string& name, const std::string& /*type*/,
                     const std::string& /*help*/, Need /*need*/, bool /*repeats*/, Take take) {
  flags_[name] = {true, std::move(take)};
}

void FlagParser::parse(std::string_view text) const {
  const std::string lowered = lower(text);
  const std::vector<std::string_view> words = split(lowered, " \t\r\n");
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::size_t equals = words[i].find('=');
    const std::string name(words[i].substr(0, equals));
    const auto flag = flags_.find(name);
    if (flag == flags_.end()) {
      std::vector<std::string> known;
      for (const auto& each : flags_) known.push_back(each.first);
      throw std::invalid_argument("unknown flag " + quote(words[i]) + ": there are " + join(known));
    }
    const auto& [has_value, take] = flag->second;
    const bool is_joined = equals != std::string_view::npos;
    if (is_joined && !has_value) throw std::invalid_argument(name + " takes no value");
    if (has_value && !is_joined && ++i == words.size()) {
      throw std::invalid_argument(name + " needs a value");
    }
    try {
      take(std::string(is_joined ? words[i].substr(equals + 1) : words[i]));
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(name + ": " + error.what());
    }
  }
}

}  // namespace phi::base
