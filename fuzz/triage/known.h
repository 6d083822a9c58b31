// What is known to fail, as a list of words. A word is a property, which stands for all its causes;
// a fingerprint; or "FINGERPRINT@SITE", the cause that a trace was seen to have.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "fuzz/triage/cause.h"
#include "phi/model/spec.h"

namespace phi::triage {

// The words for what a user has named: a property, a fingerprint, or a trace, which is replayed in
// a child process. There is a list for each of `protocols`, empty if it does not concern that one.
// Throws std::invalid_argument if it concerns none, and TraceError.
std::vector<std::vector<std::string>> resolve_known(const std::string& name,
                                                    std::span<const model::Spec* const> protocols);

bool is_known(std::span<const std::string> known, const Cause& cause);

}  // namespace phi::triage
