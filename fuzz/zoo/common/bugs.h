// The faults that `--option bug=ID` switches on. docs/zoo.md describes each.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "phi/protocol.h"

namespace phi::zoo {

enum class Bug : std::uint8_t {
  kNone,
  kVoteCountedTwice,
  kStaleVoteCounted,
  kVoteNotPersisted,
  kTermNotPersisted,
  kVoteForNodeZero,
  kVoteClearedWithinTerm,
  kVoteIgnoresLog,
  kVoteTooStrict,
  kPreVoteLowerTermDropped,
  kCommitOldTerm,
  kCommitUnverifiedTail,
  kLateAppendTruncates,
  kDeposedLeaderUsesNewTerm,
  kPartialLinkLivelock,
  kStalePromise,
  kAcceptKeepsOldPromise,
  kStateTransferTruncates,
  kCoordinatorCrashBlocks,
  kLossSplitsDecision,
  kNoRelay,
  kReadBeforeOwnCommit,
  kRetryAppliedTwice,
  kAckBeforeSync,
  kCommitStoredBeforeSnapshot,
  kTornTail,
  kLateSnapshotCutsLog,
  kSnapshotKeepsConflict,
  kChangeBeforeOwnCommit,
  kRemovedNodeCannotStand,
  kLeaseIgnoresDrift,
  kLeaseCountedFromAck,
  kTransferWithinLease,
  kStaleAckCounted,
  kMatchKept,
  kStaleAcceptedCounted,
  kBallotReused,
  kViewForgotten,
  kNonceIgnored,
  kReportsKept,
  kOldPrimaryTrusted,
  kCrashVectorNotRecovered,
  kIncarnationRolledBack,
  kOldSyncCounted,
  kHistoryTakenAgain,
  kStaleFetchCounted,
  kOldRefusalCounted,
  kContextReused,
};

struct Exhibit {
  Bug bug;
  std::string_view id;
  // The property that its witness violates. No search is told of this.
  std::string_view breaks;
  // It needs old messages to arrive late, and takes a search seconds or more.
  bool deep = false;

  std::string_view protocol() const { return id.substr(0, id.find('-')); }
};

std::span<const Exhibit> exhibits();

// The values of a protocol's option `bug`: "none", and then its ids.
std::vector<std::string> bug_ids(std::string_view protocol);

Bug bug_of(const Setting& setting);

}  // namespace phi::zoo
