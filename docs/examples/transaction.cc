// One replica's part in a transaction between systems A (replicas 1 to 3) and B (4 to 6). Any four
// can finish it, and all that print an outcome print the same:
//
//   for vote in "1 yes" "2 yes" "3 no" "4 yes" "5 no" "6 no"; do transaction $vote order-17 & done
#include <iostream>
#include <string>

#include "phi/phi.h"

int main(int argc, char** argv) try {
  const std::string replica = argc > 3 ? argv[1] : "";
  const std::string vote = argc > 3 ? argv[2] : "";
  if (replica.size() != 1 || replica < "1" || replica > "6" || (vote != "yes" && vote != "no")) {
    throw std::invalid_argument("usage: transaction 1..6 yes|no NAME");
  }
  phi::shm::Consensus<phi::Transaction<>> transaction(
      {.name = argv[3], .processes = 6, .slot = phi::ProcessId(std::stoul(replica) - 1)},
      phi::CommitRule::kCommitBiased);
  if (transaction.instance() != 0) {
    throw std::runtime_error("this replica has voted before: ask another for the outcome");
  }

  const phi::TransactionOutcome outcome = transaction.propose(vote == "yes");
  std::cout << (outcome.committed ? "commit " : "abort ") << phi::to_text(outcome.votes, 6) << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
