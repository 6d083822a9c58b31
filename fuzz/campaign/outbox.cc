#include "fuzz/campaign/outbox.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <random>
#include <system_error>

#include "fuzz/campaign/layout.h"
#include "fuzz/util/files.h"
#include "phi/base/words.h"

namespace phi::campaign {
namespace {

namespace fs = std::filesystem;

// The newline comes first, to end a name that a full disk has cut short.
void append(const host::Descriptor& out, const fs::path& file, std::string_view name) {
  if (!out.write_all(fmt::format("\n{}", name)) || fsync(out.get()) != 0)
    util::fail_to("write", file, errno);
}

// Opening the file again to read it would cost its lock.
std::string read_all(const host::Descriptor& in, const fs::path& file) {
  std::string text(static_cast<std::size_t>(std::max<off_t>(lseek(in.get(), 0, SEEK_END), 0)),
                   '\n');
  if (pread(in.get(), text.data(), text.size(), 0) < 0) util::fail_to("read", file, errno);
  return text;
}

}  // namespace

Outbox::Outbox(const fs::path& folder, std::string_view job, bool requeued) {
  fs::create_directories(outboxes_folder(folder));
  std::random_device random;
  // Until it is locked, a new outbox looks abandoned to others.
  do {
    file_ = outboxes_folder(folder) / fmt::format("{:08x}{:08x}", random(), random());
    lock_ = host::Descriptor(
        open(file_.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
    if (lock_.get() < 0 || !lock_.lock()) util::fail_to("write", file_, errno);
  } while (!fs::exists(file_));
  for (const auto& entry : fs::directory_iterator(outboxes_folder(folder))) {
    if (entry.path() != file_ && !entry.path().filename().string().starts_with('.')) {
      inherit(entry.path());
    }
  }
  if (job.empty()) return;
  job_file_ = outboxes_folder(folder) / (".job-" + target_id(job));
  // A first start can only find there what another job of the same name has left.
  if (requeued) inherit(job_file_);
  fs::remove(job_file_);
}

void Outbox::inherit(const fs::path& other) {
  const host::Descriptor in(open(other.c_str(), O_RDWR | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
  if (in.get() < 0 || lockf(in.get(), F_TLOCK, 0) != 0 || !fs::is_regular_file(other)) return;
  const std::string names = read_all(in, other);
  for (const std::string_view name : base::split(names, "\n")) {
    if (inherited_.emplace(name).second) append(lock_, file_, name);
  }
  fs::remove(other);
}

void Outbox::discard() {
  std::error_code reported_again;
  if (!job_file_.empty() && !fs::is_empty(file_, reported_again)) {
    fs::rename(file_, job_file_, reported_again);
  } else {
    fs::remove(file_, reported_again);
  }
}

void add_to_outbox(const fs::path& outbox, const fs::path& finding) {
  const host::Descriptor out(open(outbox.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0666));
  if (out.get() < 0) util::fail_to("write", outbox, errno);
  append(out, outbox, finding.filename().string());
}

}  // namespace phi::campaign
