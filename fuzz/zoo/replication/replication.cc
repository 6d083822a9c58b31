#include "fuzz/zoo/common/either.h"
#include "fuzz/zoo/replication/properties.h"
#include "phi/apps/replica.h"

namespace phi::protocols {
namespace {

using N = Client<Replica<Either>, OneKey>;

// To the broadcast, an operation is just bytes.
std::string with_operations(core::ValueRef message, std::string text) {
  const Batch* batch = input_in(message.as<N::Message>().content);
  if (batch == nullptr) return text;
  for (const Parcel& parcel : **batch) {
    for (const std::string_view command : parcel) {
      const std::string bytes = to_text(command);
      text.replace(text.find(bytes), bytes.size(), to_text(from_bytes<Operation>(command)));
    }
  }
  return text;
}

auto replication_protocol() {
  Protocol<N> protocol("replication", "an active-active key-value store over the broadcast");
  return with_consensus_option(as_replication(protocol))
      .nodes([](ProcessId self, const Setting& setting) {
        return N(Replica<Either>({self, group_of(setting), {}, {self, setting}}));
      });
}

[[maybe_unused]] const bool kHasReplication = model::register_protocol([] {
  model::Spec spec = replication_protocol().spec();
  spec.reword = with_operations;
  return spec;
});

}  // namespace
}  // namespace phi::protocols
