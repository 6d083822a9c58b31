#include "fuzz/zoo/libraft/wire.h"

#include <fmt/format.h>

#include <cstring>
#include <stdexcept>

namespace phi::libraft {
namespace {

using Kind = Message::Kind;

raft_configuration to_libraft(const Configuration& servers) {
  raft_configuration raw;
  raft_configuration_init(&raw);
  for (const Server& server : servers) {
    expect_success(raft_configuration_add(&raw, id_of(server.id()), address_of(server.id()),
                                          server.votes ? RAFT_VOTER : RAFT_SPARE),
                   "raft_configuration_add");
  }
  return raw;
}

raft_buffer encode_configuration(const Configuration& servers) {
  const raft_configuration raw = to_libraft(servers);
  raft_buffer encoded{};
  expect_success(raft_configuration_encode(&raw, &encoded), "raft_configuration_encode");
  return encoded;
}

// libraft exports no decoder. After a byte for the version and 8 for the count, each server has 8
// for its id, its address up to a zero, and one for its role. Numbers begin with their lowest byte.
Configuration decode_configuration(const raft_buffer& encoded) {
  const char* at = static_cast<const char*>(encoded.base);
  Configuration servers(static_cast<unsigned char>(at[1]));
  at += 9;
  for (Server& server : servers) {
    server.index = static_cast<std::uint8_t>(process_of(static_cast<unsigned char>(*at)));
    at += 8 + std::strlen(at + 8) + 1;
    server.votes = *at++ == RAFT_VOTER;
  }
  return servers;
}

}  // namespace

std::string Message::describe() const {
  const char* stage = pre ? "pre-" : "";
  switch (kind) {
    case Kind::kAskVote:
      return fmt::format("ask-{}vote term {}, last {}@{}", stage, term, index, index_term);
    case Kind::kVote:
      return fmt::format("{}vote term {}, {}", stage, term, granted ? "yes" : "no");
    case Kind::kAppend:
      return fmt::format("append term {}, {} after {}@{}, commit {}", term, to_text(entries), index,
                         index_term, commit);
    case Kind::kInstall:
      return fmt::format("install term {}, snapshot {}@{}", term, index, index_term);
    case Kind::kAck:
      break;
  }
  return rejected == 0 ? fmt::format("ack term {}, last {}", term, index)
                       : fmt::format("ack term {}, rejects {}, last {}", term, rejected, index);
}

const char* address_of(ProcessId p) {
  static const std::vector<std::string> kAddresses = [] {
    std::vector<std::string> names;
    for (const ProcessId each : ProcessSet::all(kMaxProcesses)) names.push_back(to_text(each));
    return names;
  }();
  return kAddresses[p].c_str();
}

void expect_success(int status, const char* call) {
  if (status != 0) throw std::runtime_error(fmt::format("{}: {}", call, raft_strerror(status)));
}

Configuration from_libraft(const raft_configuration& configuration) {
  Configuration servers;
  for (const raft_server& server : std::span(configuration.servers, configuration.n)) {
    servers.push_back(
        {static_cast<std::uint8_t>(process_of(server.id)), server.role == RAFT_VOTER});
  }
  return servers;
}

std::vector<Entry> from_libraft(const raft_entry* entries, unsigned count) {
  std::vector<Entry> plain;
  for (const raft_entry& entry : std::span(entries, count)) {
    plain.push_back(entry.type == RAFT_COMMAND ? from_buffer<Entry>(entry.buf) : Entry());
    plain.back().term = narrow(entry.term);
    if (entry.type == RAFT_CHANGE) plain.back().configuration = decode_configuration(entry.buf);
  }
  return plain;
}

Snapshot from_libraft(const raft_snapshot& snapshot) {
  return {narrow(snapshot.index), narrow(snapshot.term), from_libraft(snapshot.configuration),
          narrow(snapshot.configuration_index), from_buffer<Machine>(snapshot.bufs[0])};
}

Message from_libraft(const raft_message& message) {
  switch (message.type) {
    case RAFT_IO_REQUEST_VOTE: {
      const raft_request_vote& ask = message.request_vote;
      return {Kind::kAskVote, narrow(ask.term), narrow(ask.last_log_index),
              narrow(ask.last_log_term), ask.pre_vote};
    }
    case RAFT_IO_REQUEST_VOTE_RESULT: {
      const raft_request_vote_result& vote = message.request_vote_result;
      return {.kind = Kind::kVote,
              .term = narrow(vote.term),
              .pre = vote.pre_vote == raft_tribool_true,
              .granted = vote.vote_granted};
    }
    case RAFT_IO_APPEND_ENTRIES: {
      const raft_append_entries& append = message.append_entries;
      return {.kind = Kind::kAppend,
              .term = narrow(append.term),
              .index = narrow(append.prev_log_index),
              .index_term = narrow(append.prev_log_term),
              .commit = narrow(append.leader_commit),
              .entries = from_libraft(append.entries, append.n_entries)};
    }
    case RAFT_IO_APPEND_ENTRIES_RESULT: {
      const raft_append_entries_result& ack = message.append_entries_result;
      return {.kind = Kind::kAck,
              .term = narrow(ack.term),
              .index = narrow(ack.last_log_index),
              .rejected = narrow(ack.rejected)};
    }
    case RAFT_IO_INSTALL_SNAPSHOT: {
      const raft_install_snapshot& install = message.install_snapshot;
      return {.kind = Kind::kInstall,
              .term = narrow(install.term),
              .index = narrow(install.last_index),
              .index_term = narrow(install.last_term),
              .snapshot = Snapshot{narrow(install.last_index), narrow(install.last_term),
                                   from_libraft(install.conf), narrow(install.conf_index),
                                   from_buffer<Machine>(install.data)}};
    }
    default:
      throw std::logic_error("the adapter carries no transfer of leadership");
  }
}

raft_entry* to_libraft(std::span<const Entry> entries) {
  if (entries.empty()) return nullptr;
  auto* const first = allocate<raft_entry>(entries.size());
  // libraft wants entries that it is given to share a batch, which it only frees.
  void* const batch = phi_malloc(1);
  raft_entry* next = first;
  for (const Entry& entry : entries) {
    *next++ = entry.configuration.empty()
                  ? raft_entry{widen(entry.term), RAFT_COMMAND, to_buffer(entry), batch}
                  : raft_entry{widen(entry.term), RAFT_CHANGE,
                               encode_configuration(entry.configuration), batch};
  }
  return first;
}

raft_snapshot* to_libraft(const Snapshot& snapshot) {
  auto* const data = allocate<raft_buffer>();
  *data = to_buffer(snapshot.machine);
  auto* const raw = allocate<raft_snapshot>();
  *raw = {widen(snapshot.index),
          widen(snapshot.term),
          to_libraft(snapshot.configuration),
          widen(snapshot.configuration_index),
          data,
          1};
  return raw;
}

raft_message to_libraft(ProcessId from, const Message& message) {
  raft_message raw{};
  raw.server_id = id_of(from);
  raw.server_address = address_of(from);
  const raft_term term = widen(message.term);
  const raft_index index = widen(message.index);
  switch (message.kind) {
    case Kind::kAskVote:
      raw.type = RAFT_IO_REQUEST_VOTE;
      raw.request_vote = {term, id_of(from), index, widen(message.index_term), false, message.pre};
      break;
    case Kind::kVote:
      raw.type = RAFT_IO_REQUEST_VOTE_RESULT;
      raw.request_vote_result = {term, message.granted, TO_RAFT_TRIBOOL(message.pre)};
      break;
    case Kind::kAppend:
      raw.type = RAFT_IO_APPEND_ENTRIES;
      raw.append_entries = {term,
                            index,
                            widen(message.index_term),
                            widen(message.commit),
                            to_libraft(message.entries),
                            static_cast<unsigned>(message.entries.size())};
      break;
    case Kind::kAck:
      raw.type = RAFT_IO_APPEND_ENTRIES_RESULT;
      raw.append_entries_result = {term, widen(message.rejected), index};
      break;
    case Kind::kInstall: {
      const raft_snapshot& snapshot = *to_libraft(message.snapshot.value());
      raw.type = RAFT_IO_INSTALL_SNAPSHOT;
      raw.install_snapshot = {term,
                              index,
                              snapshot.term,
                              snapshot.configuration,
                              snapshot.configuration_index,
                              snapshot.bufs[0]};
      break;
    }
  }
  return raw;
}

}  // namespace phi::libraft
