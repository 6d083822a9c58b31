#include "phi/model/clients.h"

#include <algorithm>
#include <string>

#include "phi/model/process.h"

namespace phi::model {
namespace {

constexpr std::size_t kWordsOfCall = 6;
constexpr std::size_t kWordsOfRival = 4;

}  // namespace

CallId Clients::find(std::uint32_t client, std::uint32_t newer) const {
  std::size_t number = calls_.size();
  while (number > 0 && (calls_[number - 1].client != client || newer-- > 0)) --number;
  return {static_cast<int>(client), static_cast<int>(number)};
}

std::uint32_t Clients::newer_than(std::size_t index) const {
  return static_cast<std::uint32_t>(
      std::ranges::count(calls().subspan(index + 1), calls_[index].client, &Call::client));
}

bool Clients::waits(std::uint32_t client) const {
  const CallId last = find(client);
  return last.number != 0 && !(*this)[last].answered() && !(*this)[last].refused();
}

void Clients::call(std::uint32_t client, std::uint32_t operation) {
  calls_.push_back({client, operation, 1});
}

void Clients::retry(CallId id) {
  Call& call = calls_[static_cast<std::size_t>(id.number - 1)];
  ++call.attempts;
  if (find(call.client) != id) return;
  call = {call.client, call.operation, call.attempts};
  std::erase_if(rivals_, [&](const Rival& rival) { return &calls_[rival.call] == &call; });
}

void Clients::take(const Rival& rival) {
  Call& call = calls_[rival.call];
  call.reply = rival.reply;
  call.replier = rival.replier;
  call.answered_after = rival.answered_after;
}

// The same value at a later time would only give a history that is easier to explain.
bool Clients::is_news(const Rival& answer, const Processes& processes) const {
  const auto value_of = [&](const auto& of) {
    std::string bytes;
    processes(ProcessId(of.replier)).reply(of.reply - 1).encode(bytes);
    return bytes;
  };
  const std::string value = value_of(answer);
  return value != value_of(calls_[answer.call]) &&
         std::ranges::none_of(rivals_, [&](const Rival& rival) {
           return rival.call == answer.call && value_of(rival) == value;
         });
}

void Clients::hear(ProcessId p, std::size_t first, const Processes& processes, bool keeps_rivals) {
  const std::size_t replies = processes(p).effects().answers.size();
  for (std::size_t i = first; i < replies; ++i) hear_one(p, i, processes, keeps_rivals);
}

void Clients::hear_one(ProcessId p, std::size_t reply, const Processes& processes,
                       bool keeps_rivals) {
  const EffectList::Answer& answer = processes(p).effects().answers[reply];
  if (!has(answer.call)) return;
  const auto index = static_cast<std::size_t>(answer.call.number - 1);
  Call& call = calls_[index];
  if (answer.refuses) {
    --call.attempts;
    return;
  }
  if (find(call.client) != answer.call) return;
  const Rival heard{static_cast<std::uint32_t>(index), static_cast<std::uint32_t>(reply + 1),
                    static_cast<std::uint32_t>(p), static_cast<std::uint32_t>(calls_.size())};
  if (!call.answered()) {
    take(heard);
  } else if (keeps_rivals && is_news(heard, processes)) {
    rivals_.push_back(heard);
  }
}

// Without a call there are no words, which is how the checker begins.
std::vector<std::uint32_t> Clients::pack() const {
  std::vector<std::uint32_t> words;
  if (!calls_.empty()) words.push_back(static_cast<std::uint32_t>(rivals_.size()));
  for (const Rival& rival : rivals_) {
    words.insert(words.end(), {rival.call, rival.reply, rival.replier, rival.answered_after});
  }
  for (const Call& call : calls_) {
    words.insert(words.end(), {call.client, call.operation, call.attempts, call.reply, call.replier,
                               call.answered_after});
  }
  return words;
}

void Clients::unpack(std::span<const std::uint32_t> words) {
  reset();
  if (words.empty()) return;
  const std::size_t rivals = words[0];
  for (words = words.subspan(1); rivals_.size() < rivals; words = words.subspan(kWordsOfRival)) {
    rivals_.push_back({words[0], words[1], words[2], words[3]});
  }
  for (; !words.empty(); words = words.subspan(kWordsOfCall)) {
    calls_.push_back({words[0], words[1], words[2], words[3], words[4], words[5]});
  }
}

}  // namespace phi::model
