#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace phi::shm {

// what() names the segment, the cause and, where there is one, the remedy.
class Error : public std::runtime_error {
 public:
  enum class Kind : std::uint8_t {
    kSystem,        // the operating system refused something
    kNoSpace,       // there is no room for the segment
    kNotPrivate,    // the segment is another user's, or others may open it
    kDamaged,       // the file is no segment, is truncated, or holds what no member wrote
    kWrongVersion,  // the segment has another format
    kWrongSetting,  // the group has another size, log size or protocol
    kSlotTaken,     // a running process holds the slot, or every slot
    kTooLarge,      // a value is over the limit
    kFellBehind,    // the group has gone on without this member, which may rejoin()
    kNoSnapshot,    // no running member has the state that this one needs to rejoin
    kNoQuorum,      // more than f have lost their state at once; this member keeps its own
    kEnded,         // the group has ended without this member, and no new one has formed
  };

  Error(Kind kind, const std::string& segment, const std::string& cause)
      : std::runtime_error(segment + ": " + cause), kind_(kind) {}

  Kind kind() const { return kind_; }

 private:
  Kind kind_;
};

}  // namespace phi::shm
