#include "fuzz/zoo/libraft/inner_state.h"

#include <algorithm>
#include <span>
#include <tuple>

#include "fuzz/zoo/libraft/wire.h"

void phi::Codec<phi::libraft::InnerState>::encode(const phi::libraft::InnerState& state,
                                                  std::string& out) {
  const ::raft& raft = state.raft;
  const auto add = [&](const auto&... values) { (phi::encode(values, out), ...); };
  // libraft only ever compares the age of a moment with a timeout.
  const auto age = [&](raft_time moment, raft_time timeout) {
    return std::min(state.now - moment, timeout) / state.grain;
  };
  add(raft.state, raft.current_term, raft.voted_for, raft.commit_index, raft.last_applied,
      raft.last_stored, raft.log.offset, raft.log.snapshot.last_index, raft.log.snapshot.last_term,
      libraft::from_libraft(raft.configuration), raft.configuration_index,
      raft.configuration_uncommitted_index, raft.snapshot.pending.term,
      raft.snapshot.put.data != nullptr, age(raft.election_timer_start, raft.election_timeout));
  const std::span servers(raft.configuration.servers, raft.configuration.n);
  if (raft.state == RAFT_FOLLOWER) {
    add(raft.follower_state.current_leader.id);
  } else if (raft.state == RAFT_CANDIDATE) {
    add(raft.candidate_state.in_pre_vote, raft.candidate_state.disrupt_leader);
    const auto voters = std::ranges::count(servers, RAFT_VOTER, &raft_server::role);
    for (std::ptrdiff_t i = 0; i < voters; ++i) add(raft.candidate_state.votes[i]);
  } else if (raft.state == RAFT_LEADER) {
    const auto& leader = raft.leader_state;
    add(leader.change != nullptr, leader.promotee_id);
    if (leader.promotee_id != 0) {
      add(leader.round_number, leader.round_index, (state.now - leader.round_start) / state.grain);
    }
    for (const raft_progress& follower : std::span(leader.progress, servers.size())) {
      add(follower.state, follower.next_index, follower.match_index, follower.snapshot_index,
          follower.recent_recv, age(follower.last_send, raft.heartbeat_timeout));
      if (follower.snapshot_index != 0)
        add(age(follower.snapshot_last_send, raft.install_snapshot_timeout));
    }
  }
}
