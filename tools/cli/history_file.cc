#include "tools/cli/history_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <nlohmann/json.hpp>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "fuzz/util/files.h"
#include "fuzz/util/plain_text.h"
#include "phi/base/words.h"
#include "phi/core/fields.h"
#include "phi/core/text.h"
#include "phi/history/key_value.h"
#include "phi/history/linearizability.h"
#include "phi/history/register.h"

namespace phi::cli {
namespace {

using Event = nlohmann::json;

constexpr std::size_t kMaxFileBytes = std::size_t{256} << 20;
constexpr std::size_t kMaxLineBytes = std::size_t{4} << 20;

// The cause alone. The reader adds file and line.
class BadLine : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

[[noreturn]] void refuse(std::string_view name, std::string_view expected, const Event& value) {
  const std::string found = value.is_string()      ? base::quote(value.get<std::string>())
                            : value.is_primitive() ? value.dump()
                                                   : fmt::format("this {}", value.type_name());
  throw BadLine(fmt::format("\"{}\" must be {}, not {}", name, expected, found));
}

const Event& field(const Event& event, const char* name) {
  const auto found = event.find(name);
  if (found == event.end()) throw BadLine(fmt::format("\"{}\" is missing", name));
  return *found;
}

bool has_field(const Event& event, const char* name) {
  const auto found = event.find(name);
  return found != event.end() && !found->is_null();
}

// Without the colon that a keyword of Clojure may have kept. Empty if it is no string.
std::string word_of(const Event& value) {
  if (!value.is_string()) return {};
  const std::string_view word = value.get_ref<const std::string&>();
  return base::lower(word.substr(word.starts_with(':') ? 1 : 0));
}

std::string key_of(const Event& event) {
  const Event& key = field(event, "key");
  if (key.is_number_integer()) return key.dump();
  if (!key.is_string()) refuse("key", "a string or a whole number", key);
  return key;
}

// A number, string or boolean, as JSON in one spelling.
struct Scalar {
  std::string describe() const { return json; }
  bool operator==(const Scalar&) const = default;

  std::string json;
  PHI_FIELDS(json)
};

// A register for each key. Most histories name none, and so have one.
struct Registers {
  using One = history::RegisterOf<Scalar>;
  using Reply = One::Reply;

  struct Operation {
    std::string describe() const {
      return action.describe() + (key.empty() ? "" : " of " + to_text(key));
    }
    bool operator==(const Operation&) const = default;

    std::string key;
    One::Operation action;
    PHI_FIELDS(key, action)
  };

  static std::string_view key(const Operation& operation) { return operation.key; }
  Reply apply(const Operation& operation) { return one.apply(operation.action); }

  One one;
  PHI_FIELDS(one)
};

struct RegisterFormat {
  using Model = Registers;
  using Action = Registers::One::Operation;
  static constexpr std::string_view kRead = "read";

  static Model::One::Value value_of(const Event& value) {
    if (value.is_null()) return std::nullopt;
    if (!value.is_primitive()) refuse("value", "a number, a string, a boolean or null", value);
    if (!value.is_number_float()) return Scalar{value.dump()};
    const double number = value;
    // Beyond this, different whole numbers are rounded to one.
    if (std::abs(number) >= 0x1p53) refuse("value", "a whole number of 64 bits if so large", value);
    if (number != std::floor(number)) return Scalar{value.dump()};
    return Scalar{std::to_string(static_cast<std::int64_t>(number))};
  }

  static Model::Operation operation(const std::string& f, std::string key, const Event& event) {
    if (f == kRead) return {std::move(key), Action::read()};
    if (f == "write") return {std::move(key), Action::write(value_of(field(event, "value")))};
    if (f != "cas") refuse("f", "read, write or cas in the model register", field(event, "f"));
    const Event& pair = field(event, "value");
    if (!pair.is_array() || pair.size() != 2) refuse("value", "[from, to]", pair);
    return {std::move(key), Action::cas(value_of(pair[0]), value_of(pair[1]))};
  }

  static Model::Reply result(const Event& value) { return Model::Reply::of(value_of(value)); }
  static bool needs_key(const std::string&) { return false; }
};

struct KeyValueFormat {
  using Model = history::KeyValue;
  static constexpr std::string_view kRead = "get";

  static std::string value_of(const Event& value) {
    if (!value.is_string()) refuse("value", "a string", value);
    return value;
  }

  static Model::Operation operation(const std::string& f, std::string key, const Event& event) {
    if (f == kRead) return Model::Operation::get(std::move(key));
    if (!needs_key(f)) refuse("f", "get, put or append in the model kv", field(event, "f"));
    const auto make = f == "put" ? Model::Operation::put : Model::Operation::append;
    return make(std::move(key), value_of(field(event, "value")));
  }

  // Stores give null for a key that was never written.
  static Model::Reply result(const Event& value) {
    return Model::Reply::of(value.is_null() ? "" : value_of(value));
  }
  static bool needs_key(const std::string& f) { return f == kRead || f == "put" || f == "append"; }
};

Event parse_event(std::string_view line) {
  if (line.size() > kMaxLineBytes) throw BadLine("the line is longer than the limit of 4 MB");
  Event event;
  try {
    event = Event::parse(line);
  } catch (const Event::parse_error& error) {
    throw BadLine(fmt::format("expected one JSON object, but it breaks at byte {}: {}", error.byte,
                              base::quote(line)));
  } catch (const Event::out_of_range&) {
    throw BadLine("a number is too large");
  }
  // The parser would take a NUL for the end, and pass over what follows.
  if (!event.is_object() || line.find('\0') != std::string_view::npos) {
    throw BadLine("expected one JSON object, not " + base::quote(line));
  }
  return event;
}

// Pairs each invocation with its completion.
template <class Format>
class Reader {
 public:
  using Model = typename Format::Model;

  void add(const Event& event, std::uint64_t line) {
    const Event& process = field(event, "process");
    if (word_of(process) == "nemesis") return;
    if (!process.is_number_unsigned()) {
      refuse("process", "a whole number from 0, or \"nemesis\"", process);
    }
    const std::string type = word_of(field(event, "type"));
    if (type == "invoke") {
      invoke(process, event, line);
    } else if (type == "ok" || type == "fail" || type == "info") {
      complete(process, type, event, line);
    } else {
      refuse("type", "invoke, ok, fail or info", field(event, "type"));
    }
  }

  history::History<Model> finish() && {
    for (auto& [process, running] : running_) calls_.push_back(std::move(running.call));
    std::ranges::sort(calls_, {}, &history::CallOf<Model>::called);
    return std::move(calls_);
  }

 private:
  struct Running {
    std::string f;
    history::CallOf<Model> call;
  };

  void invoke(std::size_t process, const Event& event, std::uint64_t line) {
    const auto [entry, is_new] = running_.try_emplace(process);
    auto& [f, call] = entry->second;
    if (!is_new) {
      throw BadLine(fmt::format("process {} invokes again before its call of line {} has ended",
                                process, call.called));
    }
    f = word_of(field(event, "f"));
    const bool keyed = Format::needs_key(f) || has_field(event, "key");
    call.client = process;
    call.operation = Format::operation(f, keyed ? key_of(event) : "", event);
    call.called = line;
  }

  void complete(std::size_t process, const std::string& type, const Event& event,
                std::uint64_t line) {
    auto entry = running_.extract(process);
    if (!entry) throw BadLine(fmt::format("process {} has no call for this {}", process, type));
    auto& [f, call] = entry.mapped();
    const auto differs = [&](std::string_view name) {
      return BadLine(fmt::format("\"{}\" is not that of process {}'s call of line {}", name,
                                 process, entry.mapped().call.called));
    };
    if (has_field(event, "f") && word_of(event["f"]) != f) throw differs("f");
    if (has_field(event, "key") && key_of(event) != call.operation.key) throw differs("key");
    if (type == "fail") return;
    if (type == "ok") {
      const bool reads = f == Format::kRead;
      if (!reads && has_field(event, "value") &&
          Format::operation(f, call.operation.key, event) != call.operation) {
        throw differs("value");
      }
      call.reply = reads ? Format::result(field(event, "value")) : Model::Reply::ok();
      call.returned = line;
    }
    calls_.push_back(std::move(call));
  }

  std::map<std::size_t, Running> running_;
  history::History<Model> calls_;
};

template <class Format>
history::History<typename Format::Model> read_calls(const std::filesystem::path& file) {
  const std::string text = util::to_plain_text(util::read_file(file, kMaxFileBytes));
  Reader<Format> reader;
  std::uint64_t number = 1;
  for (std::string_view rest = text; !rest.empty(); ++number) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    if (line.find_first_not_of(" \t") == std::string_view::npos) continue;
    try {
      reader.add(parse_event(line), number);
    } catch (const BadLine& error) {
      throw std::runtime_error(fmt::format("{}:{}: {}", file.string(), number, error.what()));
    }
  }
  return std::move(reader).finish();
}

template <class Format>
CheckedHistory check_file(const std::filesystem::path& file, const history::Options& options) {
  const auto calls = read_calls<Format>(file);
  CheckedHistory checked = {{}, history::check<typename Format::Model>(calls, options)};
  for (const auto& call : calls) {
    const auto reply = call.reply ? std::optional(call.reply->describe()) : std::nullopt;
    checked.calls.push_back(
        {{call.client, call.operation.describe(), reply, call.called, call.returned},
         call.operation.key});
  }
  return checked;
}

}  // namespace

CheckedHistory check_register_history(const std::filesystem::path& file,
                                      const history::Options& options) {
  return check_file<RegisterFormat>(file, options);
}

CheckedHistory check_key_value_history(const std::filesystem::path& file,
                                       const history::Options& options) {
  return check_file<KeyValueFormat>(file, options);
}

}  // namespace phi::cli
