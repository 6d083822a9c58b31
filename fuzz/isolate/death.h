// How a child process ended, and whose fault that is.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "phi/core/fields.h"
#include "phi/sim/monitor.h"
#include "phi/sim/step.h"

namespace phi::isolate {

// An exception that ended a child.
struct Exception {
  enum class Kind : std::uint8_t {
    kOther,
    kSystem,   // a std::system_error, such as that of a full disk
    kMemory,   // a std::bad_alloc
    kTrouble,  // a Trouble
  };

  std::string what;
  Kind kind = Kind::kOther;

  PHI_FIELDS(what, kind)
};

// How a child ended, if its work did not return.
struct Death {
  enum class Blame : std::uint8_t {
    kProtocol,  // it died in a run
    kPhi,       // it died between runs, in phi's own code
    kOutside,   // someone killed it, or the machine could not give it what it needed
  };

  Blame blame = Blame::kPhi;
  // Its property is `abort`, `sanitizer` or `hang`. With kOutside it has only the cause, as its
  // detail.
  sim::Violation violation;
  // The steps of the run in progress. The last is the one that it died in.
  std::vector<sim::Step> steps;
  std::optional<Exception> exception;
  // The end of what it printed.
  std::string log;

  bool blames_protocol() const { return blame == Blame::kProtocol; }
  // Throws Trouble if the blame is kOutside.
  void throw_if_trouble() const;
  // The same, and throws std::runtime_error with the text of the exception, if there was one.
  void rethrow() const;
};

struct Shared;

// What is left of a child that has ended.
struct EndedChild {
  const Shared& shared;
  const std::optional<Exception>& exception;
  const std::string& log;
  // Its address space early in its last step, in bytes, or 0 if that step was too short to look.
  std::uint64_t mapped_in_last_step = 0;
};

// `status` is that of waitpid. Nothing if the work has returned.
std::optional<Death> death_by_exit(const EndedChild& ended, int status);
Death death_by_hang(const EndedChild& ended);

}  // namespace phi::isolate
