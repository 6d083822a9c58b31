// phi::Replica as its clients see it: they call any replica, and their answers must be
// linearizable.
#include "phi/apps/replica.h"

#include <deque>
#include <optional>
#include <string>

#include "fuzz/zoo/common/either.h"
#include "phi/apps/embedded.h"

namespace phi::protocols {
namespace {

// The sequential model: one store, which answers each operation with what the key held before.
struct OneStore {
  using Operation = phi::Operation;
  using Reply = std::optional<std::string>;

  Reply apply(const Operation& operation) { return detail::apply_to(store, operation); }

  Store store;
  PHI_FIELDS(store)
};

class Server {
 public:
  using Message = Replica<Either>::Message;
  using Output = Applied;
  using Operation = OneStore::Operation;
  using Reply = OneStore::Reply;
  using Context = phi::Context<Message, Output, Reply>;

  Server(ProcessId self, const Setting& setting)
      : replica_(Replica<Either>({self, group_of(setting), {}, {self, setting}})) {}

  void on_start(Context& context) { run(core::Event::start(), context); }
  void on_message(ProcessId from, const Message& message, Context& context) {
    run(core::Event::deliver(from, &message), context);
  }
  void on_coin(std::size_t side, Context& context) { run(core::Event::coin(side), context); }
  void on_call(CallId call, const Operation& operation, Context& context) {
    open_.push_back(call);
    replica_.act([&](auto& node, auto& inner) { node.submit(operation, inner); }, context);
    answer(context);
  }

  std::string describe() const { return replica_.node().describe(); }
  PHI_FIELDS(replica_, open_)

 private:
  void run(const core::Event& event, Context& context) {
    replica_.handle(event, context);
    answer(context);
  }

  // A replica applies its own operations in the order of their submission.
  void answer(Context& context) {
    replica_.pass_on(context, std::identity(), [&](const Applied& applied) {
      if (applied.origin != context.self() || open_.empty()) return;
      context.reply(open_.front(), applied.before);
      open_.pop_front();
    });
  }

  detail::Embedded<Replica<Either>> replica_;
  std::deque<CallId> open_;
};

auto replica_protocol() {
  Protocol<Server> protocol("replica", "the replicated store, as its clients see it");
  return with_consensus_option(as_group(protocol))
      // It takes a call that comes twice for two operations.
      .defaults([](Setting& setting) { setting.budgets.retries = 0; })
      .operation("get", [](int) { return Operation::get("x"); })
      .operation("put", [](int call) { return Operation::put("x", to_text(call)); })
      .operation("erase", [](int) { return Operation::erase("x"); })
      .linearizable<OneStore>();
}
PHI_REGISTER(replica_protocol);

}  // namespace
}  // namespace phi::protocols
