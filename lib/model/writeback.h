#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

namespace phi::sim {

// What a crash does to the changes on a disk that no sync has covered.
struct Writeback {
  enum class Fate : std::uint8_t {
    kLose,
    kKeep,
    kCut,   // only the first part of the write arrives, and the file grows by no more than that
    kTear,  // the same, but the file grows as if all had arrived, so it may end in zeros
  };
  // The newest changes have a fate each. The last of these also stands for all that are older.
  static constexpr std::size_t kFates = 4;
  static constexpr std::uint32_t kPatterns = 1U << 2 * kFates;
  // Searches try each first_part() below this, and half. A trace may give up to kMaxFirstPart.
  static constexpr std::uint32_t kFirstParts = 32;
  static constexpr std::uint32_t kMaxFirstPart = 1U << 20;

  // Two bits for each fate, the newest lowest, and then 1 plus first_part(). With 0, all is lost.
  std::uint32_t bits = 0;

  // With this bit, the others are prefix() instead. A process that is killed as it writes leaves
  // that, which for many changes no pattern of fates can say. Searches do not try it.
  static constexpr std::uint32_t kPrefix = 1U << 31;
  // How many bytes of the changes arrive, in their order. One that is no write counts as a byte.
  std::optional<std::uint32_t> prefix() const {
    return bits >= kPrefix ? std::optional(bits - kPrefix) : std::nullopt;
  }

  // Of the change that has `newer` others after it.
  Fate fate(std::size_t newer) const {
    return static_cast<Fate>(bits >> 2 * (newer < kFates ? newer : kFates - 1) & 3);
  }
  bool tears() const { return (bits & 0xAA) != 0; }
  // How many bytes of a cut or torn write arrive, though never all of them. If not given, half.
  std::optional<std::uint32_t> first_part() const {
    return bits < kPatterns ? std::nullopt : std::optional(bits / kPatterns - 1);
  }
  Writeback with_first_part(std::uint32_t bytes) const {
    return {bits % kPatterns + (bytes + 1) * kPatterns};
  }
};

}  // namespace phi::sim
