// The new findings that no campaign's exit status has reported yet. A campaign that is
// killed leaves its outbox behind, and the next one to start in that folder takes it over.
#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <string_view>

#include "phi/host/descriptor.h"

namespace phi::campaign {

// A file of names, locked by its process. Failures throw std::system_error.
class Outbox {
 public:
  // Takes over the outboxes that no living process has locked and, if `requeued`, what earlier
  // starts of `job` have reported.
  explicit Outbox(const std::filesystem::path& folder, std::string_view job = {},
                  bool requeued = false);

  const std::filesystem::path& file() const { return file_; }
  // The file names of the findings that it took over. One may never have been written, or be gone
  // by now.
  const std::set<std::string>& inherited() const { return inherited_; }
  // Call this once all that is in the outbox has been reported.
  void discard();

 private:
  void inherit(const std::filesystem::path& other);

  std::filesystem::path file_;
  // Where a job keeps what it has reported, or empty. It is hidden, so no other takes it over.
  std::filesystem::path job_file_;
  host::Descriptor lock_;
  std::set<std::string> inherited_;
};

// For a process other than the outbox's own, before it writes the finding.
void add_to_outbox(const std::filesystem::path& outbox, const std::filesystem::path& finding);

}  // namespace phi::campaign
