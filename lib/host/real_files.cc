#include "phi/host/real_files.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <stdexcept>
#include <utility>

#include "phi/core/codec.h"
#include "phi/host/member_folder.h"
#include "phi/host/record.h"

namespace phi::host {
namespace {

constexpr Seal kExists{0, kChecksumOfNothing};

// A node may name a file anything, such as "a/b" or "..". Other bytes than these become %XX.
std::string real_name(std::string_view name) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  std::string real;
  for (const char c : name) {
    const auto byte = static_cast<unsigned char>(c);
    if ((byte < 0x80 && std::isalnum(byte) != 0) || c == '-' || c == '_' ||
        (c == '.' && !real.empty())) {
      real += c;
    } else {
      real += {'%', kDigits[byte / 16], kDigits[byte % 16]};
    }
  }
  return real.empty() ? "%" : real;
}

// Nothing for a file that the host cannot have made.
std::optional<std::string> own_name(std::string_view real) {
  std::string name;
  for (std::size_t i = 0; i < real.size(); ++i) {
    if (real[i] != '%') {
      name += real[i];
    } else if (unsigned char byte = 0; i + 2 < real.size()) {
      std::from_chars(&real[i + 1], &real[i + 2] + 1, byte, 16);
      name += static_cast<char>(byte);
      i += 2;
    }
  }
  return real_name(name) == real ? std::optional(name) : std::nullopt;
}

}  // namespace

RealFiles::RealFiles(const HostOptions& options)
    : RealFiles(
          [&] {
            // Whoever holds the member's folder has synced its path.
            File member = File::folder(options.folder, false);
            member.set_syncs(options.syncs);
            return member;
          }(),
          options.syncs) {}

RealFiles::RealFiles(const File& member, bool syncs)
    : syncs_(syncs),
      seals_(member.find_or_create(MemberFolder::kSeals)),
      folder_(member.subfolder(MemberFolder::kDisk)) {
  for (const std::string& real : folder_.names()) {
    const std::optional<std::string> name = own_name(real);
    if (!name) continue;
    File file = folder_.find_or_create(real);
    file.sync_and_forget();
    const std::string bytes = file.read();
    const Seal whole{bytes.size(), checksum(bytes)};
    files_.emplace(*name,
                   Open{std::move(file), whole.size, whole.checksum, syncs_ ? whole : kExists});
  }
  const bool has_sealed_contents = check_seals();
  sync();
  if (syncs_ || !has_sealed_contents) return;
  // Even without syncs, seals from an earlier life must be taken back for good.
  seals_.set_syncs(true);
  seals_.sync();
  seals_.set_syncs(false);
}

std::map<std::string, std::string> RealFiles::read_all(const HostOptions& options) {
  const File folder = File::folder(options.folder + "/" + MemberFolder::kDisk, false);
  std::map<std::string, std::string> contents;
  for (const std::string& real : folder.names()) {
    if (const auto name = own_name(real)) contents[*name] = folder.find_or_create(real).read();
  }
  return contents;
}

bool RealFiles::check_seals() const {
  std::map<std::string, Seal> seals;
  try {
    seals = from_bytes<decltype(seals)>(from_record(seals_.read(), seals_.path()).body);
  } catch (const std::runtime_error&) {
    // A crash may have torn the note, and nothing but this check depends on it.
    return false;
  }
  for (const auto& [name, seal] : seals) {
    const std::string path = folder_.path() + "/" + real_name(name);
    const std::string synced = std::to_string(seal.size) + " bytes that were synced";
    if (!files_.contains(name)) {
      throw damage(path, seal.size == 0 ? "it is gone" : "it is gone, with the " + synced);
    }
    if (seal.size == 0) continue;
    // Only a file that has changed since its seal is read a second time.
    const Open& open = files_.at(name);
    if (open.size == seal.size && open.checksum == seal.checksum) continue;
    const std::string bytes = read(name);
    if (bytes.size() < seal.size) {
      throw damage(path, "it has only " + std::to_string(bytes.size()) + " of the " + synced);
    }
    if (checksum(std::string_view(bytes).substr(0, seal.size)) != seal.checksum) {
      throw damage(path, "some of the " + synced + " have changed");
    }
  }
  return std::ranges::any_of(seals, [](const auto& each) { return each.second.size > 0; });
}

void RealFiles::write_seals() {
  std::map<std::string, Seal> seals;
  for (const auto& [name, open] : files_) {
    if (open.seal) seals.emplace(name, *open.seal);
  }
  std::string body = to_bytes(seals);
  // The file stays empty until the node has made its first, so that it is a sign of a life.
  if (body == last_seals_ || (seals.empty() && seals_.read().empty())) return;
  seals_.write(0, to_record(body));
  last_seals_ = std::move(body);
}

void RealFiles::unseal(const std::vector<std::string>& names) {
  bool any = false;
  for (const std::string& name : names) {
    const auto found = files_.find(name);
    if (found != files_.end() && std::exchange(found->second.seal, {})) any = true;
  }
  if (any) take_back_seals();
}

void RealFiles::unseal_contents(Open& open) {
  open.seal = kExists;
  take_back_seals();
}

void RealFiles::take_back_seals() {
  // The note may name a file by a rename that is not yet safe.
  sync_directory();
  write_seals();
  seals_.sync();
}

std::map<std::string, std::size_t, std::less<>> RealFiles::sizes() const {
  std::map<std::string, std::size_t, std::less<>> sizes;
  for (const auto& [name, open] : files_) sizes.emplace(name, open.size);
  return sizes;
}

std::string RealFiles::read(const std::string& name) const {
  const auto found = files_.find(name);
  return found == files_.end() ? "" : found->second.file.read();
}

// The simulator has changes to the directory arrive in their order, which not every file system
// promises.
void RealFiles::before_directory_changes() {
  sync_directory();
  directory_is_synced_ = false;
}

void RealFiles::sync_directory() {
  if (!std::exchange(directory_is_synced_, true)) folder_.sync();
}

void RealFiles::create(const std::string& name) {
  before_directory_changes();
  files_.emplace(name, Open{folder_.find_or_create(real_name(name)), 0, kChecksumOfNothing});
}

void RealFiles::write(const std::string& name, std::size_t offset, std::string_view bytes) {
  Open& open = files_.at(name);
  if (open.seal && offset < open.seal->size) unseal_contents(open);
  open.file.write(offset, bytes);
  const bool goes_on = syncs_ && open.checksum && offset == open.size;
  open.checksum = goes_on ? std::optional(checksum(bytes, *open.checksum)) : std::nullopt;
  open.size = std::max(open.size, offset + bytes.size());
}

void RealFiles::truncate(const std::string& name, std::size_t size) {
  Open& open = files_.at(name);
  if (open.seal && size < open.seal->size) unseal_contents(open);
  open.file.truncate(size);
  open.size = size;
  if (syncs_) open.checksum = checksum(open.file.read());
}

void RealFiles::rename(const std::string& from, const std::string& to) {
  if (from == to) return;
  const std::optional<Seal> seal = files_.at(from).seal;
  unseal({from, to});
  before_directory_changes();
  folder_.rename(real_name(from), real_name(to));
  auto moved = files_.extract(from);
  moved.key() = to;
  moved.mapped().file.set_path(folder_.path() + "/" + real_name(to));
  moved.mapped().seal = seal;
  files_.erase(to);
  files_.insert(std::move(moved));
}

void RealFiles::remove(const std::string& name) {
  unseal({name});
  before_directory_changes();
  folder_.remove(real_name(name));
  files_.erase(name);
}

void RealFiles::sync() {
  for (auto& [name, open] : files_) {
    if (!open.seal) open.seal = kExists;
    if (!std::exchange(open.wants_sync, false) || !syncs_) continue;
    open.file.sync();
    if (open.checksum) open.seal = Seal{open.size, *open.checksum};
  }
  sync_directory();
  write_seals();
}

}  // namespace phi::host
