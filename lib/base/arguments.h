// Flags, declared once for whoever parses them: the command with CLI11, or a FlagParser for a
// setting or a test that gives them as one string.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace phi::base {

// A name with dashes, "--out", is an option; one without, "FILE", is positional. A variable's value
// beforehand is the default that the help shows.
class Arguments {
 public:
  enum Need : bool { kOptional, kRequired };
  // It is called for each value given, and throws std::invalid_argument for a bad one.
  using Take = std::function<void(const std::string&)>;

  virtual ~Arguments() = default;

  virtual void flag(const std::string& name, bool& value, const std::string& help) = 0;
  virtual void add(const std::string& name, const std::string& type, const std::string& help,
                   Need need, bool repeats, Take take) = 0;

  void add(const std::string& name, std::string& value, const std::string& help,
           Need need = kOptional);
  void add(const std::string& name, std::filesystem::path& value, const std::string& help,
           Need need = kOptional);
  void add(const std::string& name, std::vector<std::string>& values, const std::string& help,
           Need need = kOptional);
  // Numbers are never negative.
  void add(const std::string& name, std::uint64_t& value, const std::string& help);
  void add(const std::string& name, std::optional<std::uint64_t>& value, const std::string& help);
  void add(const std::string& name, std::optional<double>& value, const std::string& help);
  // These two refuse 0.
  void add_limit(const std::string& name, const std::string& help,
                 std::function<void(std::uint64_t)> take);
  void add_seconds(const std::string& help, std::function<void(double)> take);

  static std::uint64_t whole_number(const std::string& text);
};

// It takes options in any letter case, with a space or `=` before the value.
class FlagParser final : public Arguments {
 public:
  using Arguments::add;
  void flag(const std::string& name, bool& value, const std::string& help) override;
  void add(const std::string& name, const std::string& type, const std::string& help, Need need,
           bool repeats, Take take) override;

  // Throws std::invalid_argument.
  void parse(std::string_view text) const;

 private:
  struct Flag {
    bool has_value;
    Take take;
  };

  std::map<std::string, Flag> flags_;
};

}  // namespace phi::base
