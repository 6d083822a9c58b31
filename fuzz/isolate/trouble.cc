#include "fuzz/isolate/trouble.h"

#include <new>

#include "phi/sim/monitor.h"

namespace phi::isolate {

void rethrow_trouble() {
  try {
    throw;
  } catch (const Trouble&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (...) {  // NOLINT(bugprone-empty-catch): the caller is handling it
  }
}

std::string current_error_text() {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    return kOutOfMemory;
  } catch (...) {
    return sim::current_exception_text();
  }
}

}  // namespace phi::isolate
