#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "phi/core/node.h"
#include "phi/history/linearizability.h"
#include "phi/model/spec.h"
#include "phi/model/try_encode.h"
#include "phi/model/typed_node.h"
#include "phi/model/world.h"

namespace phi {

// A function from `const World<N>&` to bool.
template <class Function, class N>
concept PredicateOver = std::is_invocable_r_v<bool, Function&, const World<N>&>;

// Describes a protocol to the suite: its nodes, its options and what must be true of it.
template <class N>
class Protocol {
  static_assert(NamesMessageAndOutput<N>,
                "a node names its types: using Message = ...; using Output = ...;");
  static_assert(StartsWithoutInput<N> || StartsWithInput<N>,
                "a node needs on_start(Context&), or on_start(const Input&, Context&) and a type "
                "Input");
  static_assert(HandlesMessages<N>,
                "a node needs on_message(phi::ProcessId from, const Message&, Context&)");
  static_assert(Node<N>, "a node's Message and Output must be copyable");
  // A handler with the wrong parameters would never be called.
  static_assert(
      HandlesTimers<N> || !requires { &N::on_timer; },
      "on_timer takes (Timer, Context&); without a type Timer, a std::size_t");
  static_assert(
      HandlesCoins<N> || !requires { &N::on_coin; }, "on_coin takes (std::size_t side, Context&)");
  static_assert(
      HandlesRequests<N> || !requires { &N::on_request; },
      "on_request takes (int request, Context&)");
  static_assert(HandlesCalls<N> || std::is_same_v<ReplyOf<N>, NoReply>,
                "a node with a Reply needs on_call(phi::CallId, const Operation&, Context&)");
  static_assert(Restarts<N> || RestartsFromDisk<N> ||
                    !(
                        requires { &N::on_restart; } || requires { &N::durable; }),
                "a restart needs both `D durable() const` and on_restart(const D&, Context&), "
                "or with a disk just on_restart(Context&)");

 public:
  using Predicate = std::function<bool(const World<N>&)>;

  // Nodes are made by N(ProcessId, const Setting&) or N(), unless nodes() says otherwise.
  Protocol(std::string name, std::string summary) : spec_(std::move(name), std::move(summary)) {
    read_traits();
    if constexpr (std::is_constructible_v<N, ProcessId, const Setting&>) {
      nodes([](ProcessId self, const Setting& setting) { return N(self, setting); });
    } else if constexpr (std::is_default_constructible_v<N>) {
      nodes([](ProcessId, const Setting&) { return N(); });
    }
  }

  // `make(ProcessId, const Setting&)` returns a node, the same each time.
  template <std::invocable<ProcessId, const Setting&> Make>
  Protocol& nodes(Make make) {
    spec_.construct = [make](const Setting& setting, ProcessId self) -> void* {
      return new N(make(self, setting));
    };
    return *this;
  }

  Protocol& processes(std::size_t fewest, std::size_t most) {
    spec_.set_processes(fewest, most);
    return *this;
  }

  // The inputs that searches try: 0 and 1, unless this says otherwise.
  Protocol& inputs(int lowest, int highest) {
    spec_.set_inputs(lowest, highest);
    return *this;
  }

  // An option that takes one of `values`, by default the first.
  Protocol& option(std::string_view name, std::string_view help, std::vector<std::string> values) {
    spec_.add_option(name, help, std::move(values));
    return *this;
  }
  Protocol& option(std::string_view name, std::string_view help, int default_value, int lowest,
                   int highest) {
    spec_.add_option(name, help, default_value, lowest, highest);
    return *this;
  }

  // Sets the defaults of a setting: its size, budgets and so on. It sees what the user asked for,
  // and that wins over what it sets.
  Protocol& defaults(std::function<void(Setting&)> set) {
    spec_.defaults = std::move(set);
    return *this;
  }
  // Throws std::invalid_argument for a setting that the protocol does not take.
  Protocol& validate(std::function<void(const Setting&)> check) {
    spec_.validate = std::move(check);
    return *this;
  }

  // Something that a client may call. `make(number)` returns the node's Operation. Calls are
  // numbered from 1, so a write can use that for a value that no other write has.
  template <std::invocable<int> Make>
  Protocol& operation(std::string_view name, Make make) {
    static_assert(
        HandlesCalls<N>,
        "a node with clients names Operation and Reply, has on_call(phi::CallId, const "
        "Operation&, Context&), and: using Context = phi::Context<Message, Output, Reply>;");
    using Operation = typename N::Operation;
    static constexpr core::ValueType kType = {.destroy = core::destroy_object<Operation>,
                                              .print = model::print_object<Operation>};
    spec_.add_operation(name, [make](int call) mutable {
      const auto converted = [&]() -> Operation { return make(call); };
      return core::Value(kType, new Operation(converted()));
    });
    return *this;
  }
  // Gives each node a clock, by which its timers then run. In one step a search lets up to
  // `longest_wait` ticks pass, so name the longest span that the protocol measures with now().
  Protocol& uses_clock(Ticks longest_wait) {
    spec_.set_clock(longest_wait);
    return *this;
  }

  // True after every step.
  template <PredicateOver<N> Holds>
  Protocol& always(std::string_view name, std::string_view statement, Holds holds) {
    add(Kind::kAlways, name, statement, std::move(holds));
    return *this;
  }
  // True in the last state of a run, wherever it is cut off. For a property of the history that
  // stays broken once it is, this finds what always() finds, and is judged only once a run.
  template <PredicateOver<N> Holds>
  Protocol& at_end(std::string_view name, std::string_view statement, Holds holds) {
    add(Kind::kAtEnd, name, statement, std::move(holds));
    return *this;
  }
  // The same as at_end(), for a property that reads only inputs and outputs, does not depend on the
  // order or the repeats of earlier outputs, and stays broken when more are added.
  template <PredicateOver<N> Holds>
  Protocol& by_outputs(std::string_view name, std::string_view statement, Holds holds) {
    add(Kind::kAtEnd, name, statement, std::move(holds)).by_outputs = true;
    // The monotonic search finds out by itself whether a protocol is symmetric.
    allow_renaming();
    return *this;
  }
  // Once faults stop: true at rest or, if timers keep the run going, at some quiet moment.
  template <PredicateOver<N> Holds>
  Protocol& eventually(std::string_view name, std::string_view statement, Holds holds) {
    add(Kind::kEventually, name, statement, std::move(holds));
    return *this;
  }
  // Once faults stop: it becomes true and stays true.
  template <PredicateOver<N> Holds>
  Protocol& eventually_always(std::string_view name, std::string_view statement, Holds holds) {
    add(Kind::kEventually, name, statement, std::move(holds)).lasting = true;
    return *this;
  }
  // True after some step of some run. A search reports it if it never was.
  template <PredicateOver<N> Holds>
  Protocol& sometimes(std::string_view name, std::string_view statement, Holds holds) {
    add(Kind::kSometimes, name, statement, std::move(holds));
    return *this;
  }

  // Adds the property `linearizable`: what clients see is what one copy of `first` would tell them,
  // if each call took effect at one moment while it ran.
  template <history::SequentialModel Model>
  Protocol& linearizable(Model first = Model()) {
    static_assert(std::is_same_v<typename N::Operation, typename Model::Operation> &&
                      std::is_same_v<ReplyOf<N>, typename Model::Reply>,
                  "a node has the Operation and the Reply of its sequential model");
    const auto holds = [first = std::move(first)](const World<N>& world) {
      return world.is_linearizable(first);
    };
    add(Kind::kAtEnd, "linearizable", "each call seems to take effect at one moment while it runs",
        holds)
        .by_history = true;
    return sometimes("a-call-is-answered", "a client gets an answer", &World<N>::answered);
  }

  // Declares that renaming the processes renames a run and changes no verdict.
  Protocol& symmetric() {
    static_assert(detail::HasFields<N>, "symmetry needs PHI_FIELDS(...) in the node");
    spec_.traits.symmetric = true;
    allow_renaming();
    return *this;
  }
  // Declares that no property looks at World::node, which then throws.
  Protocol& judged_by_effects() {
    spec_.traits.judged_by_effects = true;
    return *this;
  }
  // Declares that the node's host stores durable() after each handler, and only then sends and
  // outputs what the handler wrote. Without this, all happens in the order of the code.
  Protocol& stores_before_sending() {
    spec_.traits.stores_before_sending = true;
    return *this;
  }
  // Declares that what a process has written stays readable when it dies, and that a broadcast is
  // all or nothing. Without this, a crash may lose the messages in flight from and to its process.
  Protocol& shared_memory() {
    spec_.traits.shared_memory = true;
    return *this;
  }
  // Declares that an output counts from the moment at which the handler makes it, as one does that
  // is only there for the properties. Without this, a crash may take back the last outputs.
  Protocol& prompt_outputs() {
    spec_.traits.prompt_outputs = true;
    return *this;
  }
  // Declares that outputs are a stream of events, not one decision.
  Protocol& many_outputs() {
    spec_.traits.many_outputs = true;
    return *this;
  }
  // Declares outputs that can break a property of by_outputs() only in the step that makes them.
  Protocol& fleeting_outputs(std::function<bool(const typename N::Output&)> is_fleeting) {
    spec_.is_fleeting = [is = std::move(is_fleeting)](core::ValueRef output) {
      return is(output.as<typename N::Output>());
    };
    return *this;
  }
  // Declares that nodes and properties only carry the numbers of requests about, and compare them
  // for equality.
  Protocol& opaque_requests() {
    spec_.traits.opaque_requests = true;
    return *this;
  }
  // Declares that timers, coins and syncs cannot take a node through endless states, as timers that
  // only send again cannot. The monotonic search then needs no bound(). If this is false, it never
  // ends.
  Protocol& bounded_by_budgets() {
    spec_.traits.bounded_by_budgets = true;
    allow_renaming();
    return *this;
  }
  // Declares which messages a node has no more use for, so that the checker can forget them.
  Protocol& obsolete(
      std::function<Obsolete(const N&, ProcessId, const typename N::Message&)> judge) {
    spec_.obsolete = [judge = std::move(judge)](const model::Process& process, ProcessId from,
                                                core::ValueRef message) {
      return judge(model::node_of<N>(process), from, message.as<typename N::Message>());
    };
    return *this;
  }
  // A numeric option, by default 0. With any other number, the checker cuts a run off where
  // `measure` of a node passes it.
  Protocol& bound(std::string_view option, std::string_view help,
                  std::function<std::int64_t(const N&)> measure) {
    spec_.add_bound(option, help, [measure = std::move(measure)](const model::Process& process) {
      return measure(model::node_of<N>(process));
    });
    return *this;
  }
  // Gives fuzzing a coarse digest of a node: states with equal digests count as the same.
  Protocol& abstract_state(std::function<std::uint64_t(const N&)> digest) {
    spec_.abstract_state = [digest = std::move(digest)](const model::Process& process) {
      return digest(model::node_of<N>(process));
    };
    return *this;
  }

  // A node for a Host, made as it is under test. `flags` are those of a setting, such as
  // "--option batch=8". Throws std::invalid_argument for bad ones.
  std::shared_ptr<N> node(ProcessId self, std::size_t processes,
                          std::string_view flags = {}) const {
    spec_.check_complete();
    return std::static_pointer_cast<N>(
        model::construct_member(spec_, self, processes, flags, core::destroy_object<N>));
  }

  // The protocol as the suite takes it. Only this compiles what it needs of the node's type.
  model::Spec spec() const {
    using Typed = model::TypedNode<N>;
    spec_.check_complete();
    model::Spec spec = spec_;
    spec.make_node = [](const Setting& setting, ProcessId name) {
      return std::unique_ptr<model::TestedNode>(new Typed(setting, name));
    };
    if constexpr (OrdersItsMessages<N>) {
      spec.handling = [](const model::Process& process, ProcessId from, core::ValueRef message) {
        return model::node_of<N>(process).handling(from, message.as<typename N::Message>());
      };
    }
    if constexpr (Restarts<N>) {
      spec.try_encode_durable = [](const void* durable, std::string& out) {
        return model::try_encode(*static_cast<const DurableOf<N>*>(durable), out);
      };
    }
    if constexpr (!model::kIsWorker) {
      spec.find_flaw = Typed::find_flaw;
      spec.find_unlisted = Typed::find_unlisted;
      if constexpr (Restarts<N>) note_unportable<DurableOf<N>>(spec);
      note_unportable<typename N::Message>(spec);
    }
    return spec;
  }

 private:
  using Kind = model::Property::Kind;

  template <class Holds>
  model::Property& add(Kind kind, std::string_view name, std::string_view statement, Holds holds) {
    return spec_.add_property(
        name, statement, kind,
        [holds = std::move(holds)](const model::GlobalState& state) mutable -> bool {
          return std::invoke(holds, static_cast<const World<N>&>(World<N>(state)));
        });
  }

  void allow_renaming() {
    if constexpr (detail::HasFields<N> && !model::kIsWorker) {
      spec_.rename = model::TypedNode<N>::rename;
    }
  }

  template <class T>
  static void note_unportable(model::Spec& spec) {
    using Obstacle = model::Unportable<T>;
    if constexpr (!std::is_void_v<Obstacle>) spec.unportable_type = detail::type_name<Obstacle>();
  }

  void read_traits() {
    model::Traits& traits = spec_.traits;
    if constexpr (StartsWithInput<N>) {
      static_assert(
          std::is_constructible_v<typename N::Input, int> || std::is_enum_v<typename N::Input>,
          "the suite's inputs are ints: a node's Input must be made from one");
      traits.takes_input = true;
      traits.opaque_inputs = std::is_same_v<typename N::Input, OpaqueInput>;
    }
    traits.takes_requests = HandlesRequests<N>;
    traits.has_timers = HandlesTimers<N>;
    traits.has_coins = HandlesCoins<N>;
    traits.restarts = Restarts<N> || RestartsFromDisk<N>;
    traits.takes_calls = HandlesCalls<N>;
    traits.has_disk = HandlesSyncs<N>;
    traits.orders_its_messages = OrdersItsMessages<N>;
    traits.copyable = std::is_copy_constructible_v<N>;
    traits.state_has_fields = detail::HasFields<N>;
    if constexpr (std::is_enum_v<TimerOf<N>>) {
      for (std::size_t timer = 0; timer < kMaxTimers; ++timer) {
        spec_.timer_names[timer] = detail::enum_name(static_cast<TimerOf<N>>(timer));
      }
    }
  }

  model::Spec spec_;
};

}  // namespace phi
