// Trouble around a run, which says nothing about the protocol and is never a finding.
#pragma once

#include <stdexcept>
#include <string>

namespace phi::isolate {

// Such as no memory, a child that someone has killed, or a worker that cannot start.
class Trouble : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline constexpr const char* kOutOfMemory =
    "out of memory: the machine, or a limit such as `ulimit -v`, leaves too little for this";

// Within the handler of an exception, for code that would blame its input for it. Throws it again
// if it is Trouble or std::bad_alloc.
void rethrow_trouble();

// Within the handler of an exception: its text for a user.
std::string current_error_text();

}  // namespace phi::isolate
