// libraft's entries, snapshots and log as plain values.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "phi/protocol.h"

namespace phi::libraft {

using history::Register;

struct Server {
  // No ProcessId, so that the checker's symmetry leaves the order of a configuration alone.
  std::uint8_t index = 0;
  bool votes = true;

  ProcessId id() const { return ProcessId(index); }
  bool operator==(const Server&) const = default;
  PHI_FIELDS(index, votes)
};
using Configuration = std::vector<Server>;

struct Command {
  CallId call;
  Register::Operation operation;

  bool operator==(const Command&) const = default;
  PHI_FIELDS(call, operation)
};

// It holds a client's command, a configuration, a numbered request, or nothing.
struct Entry {
  int term = 0;
  int request = 0;
  std::optional<Command> command = {};
  Configuration configuration = {};

  bool operator==(const Entry&) const = default;
  std::string describe() const;
  PHI_FIELDS(term, request, command, configuration)
};

// The application: a register. libraft has no reads of its own, so they go through the log too.
class Machine {
 public:
  // A command that comes again gets the reply that it got before, or a later one that its client no
  // longer waits for.
  Register::Reply apply(const Command& command);

  PHI_FIELDS(register_, sessions_)

 private:
  struct Session {
    int newest = 0;
    Register::Reply reply;
    PHI_FIELDS(newest, reply)
  };

  Register register_;
  std::map<int, Session> sessions_;
};

struct Snapshot {
  int index = 0;
  int term = 0;
  Configuration configuration;
  int configuration_index = 0;
  Machine machine;
  PHI_FIELDS(index, term, configuration, configuration_index, machine)
};

struct Log {
  int last() const { return base + static_cast<int>(entries.size()); }
  // 0 where that is not known.
  int term_at(int index) const;
  void keep_up_to(int index);
  // Keeps `trailing` of the entries that the snapshot covers. With 0 it keeps no entry at all.
  void put(const Snapshot& newer, int trailing);
  std::string describe() const;

  std::optional<Snapshot> snapshot;
  // The index before the first of `entries`.
  int base = 0;
  std::vector<Entry> entries;
  PHI_FIELDS(snapshot, base, entries)
};

}  // namespace phi::libraft
