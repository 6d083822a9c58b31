// What a crash does to the changes on a disk that no sync has covered.
//
// A plan for the next crash is made of `writeback` steps. One of them may speak of all the changes,
// and any number of others then each add one detail. So a plan can have any size, and the shrinker
// can take it apart. Changes are counted from the newest, since a plan may be made before the
// handler in which the process dies.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace phi::model {

// One step of a plan, packed as a Step::number.
struct Writeback {
  enum class Form : std::uint8_t {
    // These three speak of all the changes.
    kFates,   // the machine crashes, and the newest changes have a fate each
    kPrefix,  // it keeps the first amount() bytes of the changes, in their order
    kCache,   // only the process dies, with all but the last amount() bytes in the page cache
    // These are details of a crash of the machine.
    kGarbage,  // where a file has grown without its data, it shows garbage, with amount() as seed
    kChange,   // one change has a fate of its own
    kPieces,   // one write lacks some of its pieces
  };
  enum class Fate : std::uint8_t {
    kLose,
    kKeep,
    kCut,   // only the first part of the write arrives, and the file grows by no more than that
    kTear,  // the same, but the file grows as if all had arrived
  };

  // In the form kFates, the newest changes get a fate each, up to this many. All older changes
  // share the fate of the oldest of those.
  static constexpr std::size_t kFates = 4;
  static constexpr std::uint32_t kPatterns = 1U << 2 * kFates;
  // The checker tears a write at each of so many first places.
  static constexpr std::uint32_t kFirstParts = 32;
  static constexpr std::uint32_t kMaxFirstPart = 1U << 20;
  static constexpr std::uint32_t kMaxAmount = (1U << 28) - 1;
  // A detail can name so many of the newest changes, and so many of the first pieces of a write.
  static constexpr std::uint32_t kChanges = 128;
  static constexpr std::uint32_t kPieces = 2048;
  // The pieces of a write are the sectors of the file that it touches.
  static constexpr std::size_t kSectorBytes = 512;
  static constexpr std::uint32_t kPrefix = 1U << 31;

  // With 0, all is lost. In the form kFates there are two bits for each fate, the newest lowest,
  // and then 1 plus first_part().
  std::uint32_t bits = 0;

  static constexpr Writeback all(Fate fate) { return {static_cast<std::uint32_t>(fate) * 0x55}; }
  static constexpr Writeback cache(std::uint32_t unwritten) { return {kCacheBits | unwritten}; }
  static constexpr Writeback garbage(std::uint32_t seed) { return {kGarbageBits | seed}; }
  // Of the change that has `newer` others after it. `first_part` is below kMaxFirstPart.
  static constexpr Writeback change(std::uint32_t newer, Fate fate, std::uint32_t first_part = 0) {
    return {kChangeBits | newer << 22 | static_cast<std::uint32_t>(fate) << 20 | first_part};
  }
  // Pieces are counted from 0, and `last` is lost too.
  static constexpr Writeback pieces(std::uint32_t newer, std::uint32_t first, std::uint32_t last) {
    return {kPiecesBits | newer << 22 | first << 11 | last};
  }

  Form form() const {
    if (bits >= kPrefix) return Form::kPrefix;
    if (bits >= kChangeBits) return bits >= kPiecesBits ? Form::kPieces : Form::kChange;
    if (bits >= kCacheBits) return bits >= kGarbageBits ? Form::kGarbage : Form::kCache;
    return Form::kFates;
  }
  bool is_detail() const { return form() >= Form::kGarbage; }
  // A change that is no write counts as one byte.
  std::uint32_t amount() const { return bits >= kPrefix ? bits - kPrefix : bits & kMaxAmount; }

  // Of the form kFates: the fate of the change that has `newer` others after it, and how many bytes
  // of a cut or torn write arrive, though never all of them. If that is not given, half.
  Fate fate(std::size_t newer) const {
    return static_cast<Fate>(bits >> 2 * (newer < kFates ? newer : kFates - 1) & 3);
  }
  std::optional<std::uint32_t> first_part() const {
    return bits < kPatterns ? std::nullopt : std::optional(bits / kPatterns - 1);
  }
  Writeback with_first_part(std::uint32_t bytes) const {
    return {bits % kPatterns + (bytes + 1) * kPatterns};
  }

  // Of the forms kChange and kPieces.
  std::uint32_t newer() const { return bits >> 22 & (kChanges - 1); }
  Fate own_fate() const { return static_cast<Fate>(bits >> 20 & 3); }
  std::uint32_t own_first_part() const { return bits % kMaxFirstPart; }
  std::uint32_t first_piece() const { return (bits >> 11) % kPieces; }
  std::uint32_t last_piece() const { return bits % kPieces; }

 private:
  static constexpr std::uint32_t kCacheBits = 2U << 28;
  static constexpr std::uint32_t kGarbageBits = 3U << 28;
  static constexpr std::uint32_t kChangeBits = 4U << 28;
  static constexpr std::uint32_t kPiecesBits = 6U << 28;
};

using CrashPlan = std::vector<Writeback>;

}  // namespace phi::model
