#include "fuzz/zoo/common/bugs.h"

namespace phi::zoo {
namespace {

// Each with where it is known from.
constexpr Exhibit kExhibits[] = {
    // akka-raft#45
    {Bug::kVoteCountedTwice, "raft-vote-counted-twice", "one-leader-a-term"},
    // akka-raft#46
    {Bug::kStaleVoteCounted, "raft-stale-vote-counted", "one-leader-a-term"},
    // PySyncObj#84
    {Bug::kVoteNotPersisted, "raft-vote-not-persisted", "one-leader-a-term"},
    // PySyncObj#202
    {Bug::kTermNotPersisted, "raft-term-not-persisted", "one-leader-a-term"},
    // willemt/raft fe60545
    {Bug::kVoteForNodeZero, "raft-vote-for-node-zero", "one-leader-a-term"},
    // camunda#5356
    {Bug::kVoteClearedWithinTerm, "raft-vote-cleared-within-term", "one-leader-a-term"},
    // akka-raft#51
    {Bug::kVoteIgnoresLog, "raft-vote-ignores-log", "committed-entries-stay"},
    // hashicorp/raft#94
    {Bug::kVoteTooStrict, "raft-vote-too-strict", "a-leader-is-elected"},
    // etcd#8243
    {Bug::kPreVoteLowerTermDropped, "raft-prevote-lower-term-dropped", "a-leader-is-elected"},
    // logcabin#44; canonical/raft 524f735
    {Bug::kCommitOldTerm, "raft-commit-old-term", "committed-entries-stay"},
    // copycat#265; NuRaft#57
    {Bug::kCommitUnverifiedTail, "raft-commit-unverified-tail", "same-entries-applied"},
    // willemt/raft 77fb611
    {Bug::kLateAppendTruncates, "raft-late-append-truncates", "committed-entries-stay"},
    // hashicorp/raft#695
    {Bug::kDeposedLeaderUsesNewTerm, "raft-deposed-leader-uses-new-term", "committed-entries-stay"},
    // Howard and Abraham, 2020
    {Bug::kPartialLinkLivelock, "raft-partial-link-livelock", "a-majority-commits"},
    // MyPaxos#18
    {Bug::kStalePromise, "paxos-stale-promise", "agreement"},
    // Brooker, "The Bug in Paxos Made Simple", 2021
    {Bug::kAcceptKeepsOldPromise, "paxos-accept-keeps-old-promise", "agreement"},
    // Vanlightly/vsr-tlaplus
    {Bug::kStateTransferTruncates, "vr-state-transfer-truncates", "committed-entries-stay"},
    // These three: palvaro/molly
    {Bug::kCoordinatorCrashBlocks, "2pc-coordinator-crash-blocks", "termination"},
    {Bug::kLossSplitsDecision, "3pc-loss-splits-decision", "agreement"},
    {Bug::kNoRelay, "rb-no-relay", "all-or-none"},
    // etcd#7331
    {Bug::kReadBeforeOwnCommit, "kv-read-before-own-commit", "linearizable"},
    // etcd#18424
    {Bug::kRetryAppliedTwice, "kv-retry-applied-twice", "linearizable"},
    // kafka#9352
    {Bug::kAckBeforeSync, "kv-ack-before-sync", "committed-entries-stay"},
    // etcd#10219
    {Bug::kCommitStoredBeforeSnapshot, "kv-commit-stored-before-snapshot", "exception"},
    // etcd#6378 and #6379
    {Bug::kTornTail, "kv-torn-tail", "exception"},
    // etcd#1763
    {Bug::kLateSnapshotCutsLog, "kv-late-snapshot-cuts-log", "committed-entries-stay"},
    // hashicorp/raft#697
    {Bug::kSnapshotKeepsConflict, "kv-snapshot-keeps-conflict", "members-catch-up"},
    // Ongaro's correction of 2015
    {Bug::kChangeBeforeOwnCommit, "kv-change-before-own-commit", "committed-entries-stay"},
    // openraft#2098
    {Bug::kRemovedNodeCannotStand, "kv-removed-node-cannot-stand", "members-catch-up"},
    // after tikv#964
    {Bug::kLeaseIgnoresDrift, "kv-lease-ignores-drift", "linearizable"},
    // folklore
    {Bug::kLeaseCountedFromAck, "kv-lease-counted-from-ack", "linearizable"},
    // tikv#1593
    {Bug::kTransferWithinLease, "kv-transfer-within-lease", "linearizable"},
    // Michael, Ports, Sharma and Szekeres, 2017
    {Bug::kViewForgotten, "vrr-view-forgotten", "committed-entries-stay", true},
    // etcd#20418
    {Bug::kContextReused, "readq-context-reused", "linearizable", true},
    // The rest were made up, to be hard to find.
    {Bug::kNonceIgnored, "vrr-nonce-ignored", "committed-entries-stay", true},
    {Bug::kStaleAckCounted, "raft-stale-ack-counted", "committed-entries-stay", true},
    {Bug::kMatchKept, "raft-match-kept", "committed-entries-stay", true},
    {Bug::kStaleAcceptedCounted, "paxos-stale-accepted-counted", "agreement", true},
    {Bug::kBallotReused, "paxos-ballot-reused", "agreement", true},
    {Bug::kReportsKept, "vr-reports-kept", "committed-entries-stay", true},
    {Bug::kOldPrimaryTrusted, "vrr-old-primary-trusted", "same-entries-applied", true},
    {Bug::kCrashVectorNotRecovered, "abd-crash-vector-not-recovered", "linearizable", true},
    {Bug::kIncarnationRolledBack, "abd-incarnation-rolled-back", "linearizable", true},
    {Bug::kStaleFetchCounted, "isr-stale-fetch-counted", "committed-entries-stay", true},
    {Bug::kOldRefusalCounted, "isr-old-refusal-counted", "committed-entries-stay", true},
    {Bug::kOldSyncCounted, "zab-old-sync-counted", "committed-entries-stay", true},
    {Bug::kHistoryTakenAgain, "zab-history-taken-again", "committed-entries-stay", true},
};

}  // namespace

std::span<const Exhibit> exhibits() { return kExhibits; }

std::vector<std::string> bug_ids(std::string_view protocol) {
  std::vector<std::string> ids = {"none"};
  for (const Exhibit& exhibit : kExhibits) {
    if (exhibit.protocol() == protocol) ids.emplace_back(exhibit.id);
  }
  return ids;
}

Bug bug_of(const Setting& setting) {
  const std::string& id = setting.option("bug");
  for (const Exhibit& exhibit : kExhibits) {
    if (exhibit.id == id) return exhibit.bug;
  }
  return Bug::kNone;
}

}  // namespace phi::zoo
