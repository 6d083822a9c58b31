#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <string>
#include <utility>

#include "phi/apps/embedded.h"
#include "phi/core/context.h"
#include "phi/core/fields.h"
#include "phi/core/group.h"
#include "phi/core/node.h"
#include "phi/core/process.h"
#include "phi/core/text.h"
#include "phi/core/view.h"
#include "phi/phi/coin.h"

namespace phi {

// How many known yes votes each system needs for a commit. ⊥ is not a yes.
enum class CommitRule : std::uint8_t {
  kCommitBiased,  // one
  kAbortBiased,   // two
};

struct TransactionOutcome {
  bool committed = false;
  // The agreed vector, from which the rule gave the outcome.
  View<bool> votes;

  bool operator==(const TransactionOutcome&) const = default;
  PHI_FIELDS(committed, votes)
};

// One of the six processes of the paper's distributed transaction: p1 to p3 are the replicas of
// system A, p4 to p6 those of system B, and any two may crash. Its input is its vote, true for
// yes. It outputs one outcome and halts.
template <template <class> class Consensus = PhiCoin>
class Transaction {
 public:
  using Input = bool;
  using Message = typename Consensus<bool>::Message;
  using Output = TransactionOutcome;
  using Context = phi::Context<Message, Output>;

  // Throws std::invalid_argument unless the group is Group(6, 2).
  Transaction(ProcessId self, const Group& group, CommitRule rule)
      : Transaction(Consensus<bool>(self, group), rule) {
    if (group != Group(6, 2)) {
      throw std::invalid_argument("a transaction has 6 processes and 2 faults");
    }
  }
  // `consensus` is a process of such a group that has not started.
  Transaction(Consensus<bool> consensus, CommitRule rule)
      : rule_(rule), consensus_(std::move(consensus)) {}

  void on_start(const bool& vote, Context& context) { run(core::Event::start(&vote), context); }
  void on_message(ProcessId from, const Message& message, Context& context) {
    run(core::Event::deliver(from, &message), context);
  }
  void on_coin(std::size_t side, Context& context) { run(core::Event::coin(side), context); }
  Handling handling(ProcessId from, const Message& message) const
    requires OrdersItsMessages<Consensus<bool>>
  {
    return consensus_.node().handling(from, message);
  }

  std::string describe() const { return to_text(consensus_.node()); }

  PHI_FIELDS(consensus_)

 private:
  static constexpr ProcessSet kSystemA = ProcessSet::all(3);
  static constexpr ProcessSet kSystemB = ProcessSet::all(6) - kSystemA;

  bool consents(ProcessSet system, const View<bool>& votes) const {
    std::size_t yes = 0;
    for (const ProcessId p : system) yes += votes.contains(p) && votes[p] ? 1U : 0U;
    return yes >= (rule_ == CommitRule::kCommitBiased ? 1U : 2U);
  }

  void run(const core::Event& event, Context& context) {
    consensus_.handle(event, context);
    consensus_.pass_on(context, std::identity(), [&](const View<bool>& votes) {
      context.output({consents(kSystemA, votes) && consents(kSystemB, votes), votes});
      context.halt();
    });
  }

  CommitRule rule_;
  detail::Embedded<Consensus<bool>> consensus_;
};

}  // namespace phi
