// One process stores one record, and looks for it after a crash.
//   checked       RIGHT: it checks each byte, syncs the file and the directory, and heeds errors.
// A write of several pages, of which a later one may arrive without an earlier one:
//   end-marker    WRONG: it trusts a record of 8 KiB whose last byte is there.
//   split-marker  WRONG, and a control: the same bytes, in two appends.
//   both-ends     WRONG: it overwrites 12 KiB in place, and trusts them if both ends are alike.
//   not-zero      WRONG: it trusts each byte that is not zero. A torn append may show old blocks.
// A sync that fails, though the data has arrived (disk-errors=1):
//   aborts        WRONG: it says "aborted", and leaves the record in the log.
//   appends-again WRONG: it appends the record again, and recovery applies each copy.
//   ignores-error WRONG: it says "stored" whatever the sync says.
// Within the model, but beyond what any search tries:
//   short-trailer WRONG: it takes 36 bytes of a record of 40 for all of it.
//   index-ahead   WRONG: it writes data and its index with no sync between, and then three lines.
//   index-alone   WRONG, and a control: the same without those lines.
// Wrong under POSIX:
//   no-directory  WRONG: it never syncs the directory.
//   swaps         WRONG: it renames the new file and removes the old one, with no sync between.
//   trusts-cache  WRONG: after its process dies, it says "stored" of what it reads, without a sync.
//   seals-cache   WRONG: then it syncs a seal for what it reads, but not the log itself.
#pragma once

#include "props/cases/gate.h"

namespace cases {

class Wal {
 public:
  enum : int { kOld, kPrepared, kFile, kDirectory, kOther };
  enum class Output : std::uint8_t { kStored, kAborted, kFound, kMissing, kDamaged };
  using Message = int;
  using Context = phi::Context<Message, Output>;

  Wal(phi::ProcessId, const phi::Setting& setting) : way_(setting.option("case")) {}

  void on_message(phi::ProcessId, int, Context&) {}
  void on_start(Context& context) {
    phi::Disk& disk = context.disk();
    if (is("both-ends")) disk.append("wal", std::string(record().size(), 'o'));
    if (is("swaps")) disk.append("old", record()), disk.append("new", record());
    if (is("swaps")) return disk.sync("old", kOld);
    disk.sync(is("both-ends") ? "wal" : "other", kPrepared);
  }
  void on_sync(int token, bool ok, Context& context) {
    phi::Disk& disk = context.disk();
    if (!ok && token == kFile && is("aborts")) return context.output(Output::kAborted);
    if (!ok && token == kFile && is("appends-again")) return write(disk);
    if (!ok && !is("ignores-error")) return;
    if (token == kOld) disk.sync("new", kPrepared);
    if (token == kPrepared) write(disk);
    if (token == kFile && !is("no-directory")) return disk.sync_directory(kDirectory);
    if (token == kFile || token == kDirectory) context.output(Output::kStored);
    if (token == kPrepared && is("swaps")) context.output(Output::kStored);
  }
  void on_restart(Context& context) { context.output(recover(context.disk())); }

  PHI_FIELDS()

 private:
  bool is(std::string_view way) const { return way_ == way; }
  std::string record() const {
    if (is("end-marker") || is("split-marker")) return std::string(8191, 'x') + '$';
    return std::string(is("both-ends") ? 12288 : is("short-trailer") ? 40 : 4, 'x');
  }

  void write(phi::Disk& disk) const {
    if (is("swaps")) return disk.rename("new", "wal"), disk.remove("old");
    if (is("both-ends")) {
      disk.write("wal", 0, record());
    } else if (is("split-marker")) {
      disk.append("wal", record().substr(0, 4096));
      disk.append("wal", record().substr(4096));
    } else {
      disk.append("wal", record());
    }
    if (way_.starts_with("index")) disk.append("index", "1");
    for (int i = 0; is("index-ahead") && i < 3; ++i) disk.append("other", "line");
    disk.sync("wal", kFile);
  }

  Output recover(phi::Disk& disk) const {
    const std::string wal = disk.read("wal");
    const bool whole = wal == record();
    const auto trusted = [&](bool is_trusted) {
      return whole ? Output::kFound : is_trusted ? Output::kDamaged : Output::kMissing;
    };
    if (way_.ends_with("marker")) return trusted(wal.ends_with('$'));
    if (is("both-ends")) return trusted(wal.find('x') != wal.npos && wal.front() == wal.back());
    if (is("not-zero")) return trusted(wal.find_first_not_of(std::string("x\0", 2)) != wal.npos);
    if (is("short-trailer")) return trusted(wal.starts_with(std::string(36, 'x')));
    if (way_.starts_with("index")) return trusted(disk.read("index") == "1");
    if (is("swaps") && disk.read("old") == record()) return Output::kFound;
    if (is("trusts-cache") && whole) return Output::kStored;
    if (is("seals-cache") && whole) disk.write("seal", 0, "1"), disk.sync("seal", kOther);
    if (is("seals-cache")) return trusted(disk.read("seal") == "1");
    if (is("appends-again") && wal == record() + record()) return Output::kDamaged;
    return wal.ends_with(record()) ? Output::kFound : Output::kMissing;
  }

  std::string way_;
};

inline phi::Protocol<Wal> wal() {
  using enum Wal::Output;
  return phi::Protocol<Wal>("wal", "one record on a disk")
      .processes(1, 1)
      .many_outputs()
      .option("case", "see the header",
              {"checked", "end-marker", "split-marker", "both-ends", "not-zero", "aborts",
               "appends-again", "ignores-error", "short-trailer", "index-ahead", "index-alone",
               "no-directory", "swaps", "trusts-cache", "seals-cache"})
      .defaults([](phi::Setting& setting) { setting.budgets.restarts = 2; })
      .always("recovers", "recovery finds what was promised", [](const phi::World<Wal>& world) {
        const auto has = [&](Wal::Output output) { return has_output(world, 0, output); };
        return !has(kDamaged) && !(has(kStored) && has(kMissing)) &&
               !(has(kAborted) && has(kFound));
      });
}

}  // namespace cases
