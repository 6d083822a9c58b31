#include "fuzz/zoo/libraft/log.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>

namespace phi::libraft {

std::string Entry::describe() const {
  if (command) {
    return fmt::format("{} {}@{}", to_text(command->call), to_text(command->operation), term);
  }
  // Released traces know the first configuration, which alone has term 1, as a no-op.
  if (configuration.empty() || term == 1) {
    return request == 0 ? fmt::format("noop@{}", term) : fmt::format("r{}@{}", request, term);
  }
  ProcessSet voters;
  ProcessSet spares;
  for (const Server& server : configuration) (server.votes ? voters : spares).insert(server.id());
  return fmt::format("voters {}{}@{}", to_text(voters),
                     spares.empty() ? "" : " spares " + to_text(spares), term);
}

Register::Reply Machine::apply(const Command& command) {
  Session& session = sessions_[command.call.client];
  if (command.call.number > session.newest) {
    session = {command.call.number, register_.apply(command.operation)};
  }
  return session.reply;
}

int Log::term_at(int index) const {
  if (index > base && index <= last())
    return entries[static_cast<std::size_t>(index - base - 1)].term;
  return snapshot && snapshot->index == index ? snapshot->term : 0;
}

void Log::keep_up_to(int index) {
  entries.resize(static_cast<std::size_t>(std::clamp(index, base, last()) - base));
}

void Log::put(const Snapshot& newer, int trailing) {
  snapshot = newer;
  if (trailing == 0) {
    entries.clear();
    base = newer.index;
    return;
  }
  const int dropped = std::clamp(newer.index - trailing, base, last()) - base;
  entries.erase(entries.begin(), entries.begin() + dropped);
  base += dropped;
}

std::string Log::describe() const {
  return (base == 0 ? "" : fmt::format("after {}: ", base)) + to_text(entries);
}

}  // namespace phi::libraft
