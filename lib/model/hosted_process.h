// A protocol's node in a real process, with its types erased: what `phi run` puts in a host. It
// takes inputs and operations as traces name them.
#pragma once

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

#include "phi/core/names.h"
#include "phi/core/node.h"
#include "phi/host/any_node.h"
#include "phi/model/portable.h"
#include "phi/model/setting.h"
#include "phi/model/typed_process.h"

namespace phi::sim {

class HostedProcess : public host::AnyNode {
 public:
  virtual void start(int input) = 0;
  virtual void request(int id) = 0;
  virtual void call(CallId id, std::size_t operation) = 0;

  // As AnyProcess encodes them.
  virtual void encode_output(std::size_t index, std::string& out) const = 0;
  virtual void encode_reply(std::size_t index, std::string& out) const = 0;
  virtual void clear_all() = 0;
};

template <class N>
class TypedHostedProcess final : public host::TypedNode<N, HostedProcess> {
 public:
  TypedHostedProcess(std::unique_ptr<N> node, const Setting& setting, ProcessId self)
      : host::TypedNode<N, HostedProcess>(std::move(node), self, setting.processes),
        spec_(*setting.spec) {}

  void start([[maybe_unused]] int input) override {
    if constexpr (StartsWithInput<N>) {
      this->node().on_start(static_cast<typename N::Input>(input), this->context());
    } else {
      this->node().on_start(this->context());
    }
  }
  void request([[maybe_unused]] int id) override {
    if constexpr (HandlesRequests<N>) this->node().on_request(id, this->context());
  }
  void call([[maybe_unused]] CallId id, [[maybe_unused]] std::size_t operation) override {
    if constexpr (HandlesCalls<N>) this->hand_call(id, operation_of<N>(spec_, operation, id.number));
  }

  void encode_output(std::size_t index, std::string& out) const override {
    phi::encode<typename N::Output>(this->effects().outputs[index], out);
  }
  void encode_reply(std::size_t index, std::string& out) const override {
    phi::encode(this->effects().replies[index], out);
  }
  void clear_all() override { this->effects().clear_lists(); }

 private:
  const Spec& spec_;
};

template <class N>
struct UnportableIn : std::type_identity<Unportable<typename N::Message>> {};
template <Restarts N>
struct UnportableIn<N> : std::type_identity<Unportable<typename N::Message, DurableOf<N>>> {};

template <class N>
std::unique_ptr<HostedProcess> make_hosted(std::unique_ptr<N> node, const Setting& setting,
                                           ProcessId self) {
  using Obstacle = typename UnportableIn<N>::type;
  if constexpr (std::is_void_v<Obstacle>) {
    return std::make_unique<TypedHostedProcess<N>>(std::move(node), setting, self);
  } else {
    throw std::invalid_argument(
        setting.spec->name + " cannot run in real processes: its messages and its durable state " +
        "must be read back from bytes, and " + std::string(detail::type_name<Obstacle>()) +
        " cannot be. Give that a default constructor and PHI_FIELDS(...), with no pointer, view " +
        "or constant among them, or specialise phi::Codec");
  }
}

}  // namespace phi::sim
