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
#include "phi/model/hosted_process.h"
#include "phi/model/spec.h"
#include "phi/model/typed_process.h"
#include "phi/model/world.h"

namespace phi {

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
  Protocol(std::string name, std::string summary) {
    sim::check_name("the protocol name", name);
    spec_.name = std::move(name);
    spec_.summary = std::move(summary);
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
    make_node_ = [make](const Setting& setting, ProcessId self) {
      // Not make_unique, which would need N to be movable.
      return std::unique_ptr<N>(new N(make(self, setting)));  // NOLINT(modernize-make-unique)
    };
    return *this;
  }

  Protocol& processes(std::size_t fewest, std::size_t most) {
    if (fewest < 1 || fewest > most || most > kMaxProcesses) {
      throw std::invalid_argument("processes(fewest, most) takes a range within 1 to 64");
    }
    spec_.fewest_processes = fewest;
    spec_.most_processes = most;
    return *this;
  }

  // The inputs that searches try: 0 and 1, unless this says otherwise.
  Protocol& inputs(int lowest, int highest) {
    if (lowest > highest || std::int64_t{highest} - lowest > 255) {
      throw std::invalid_argument("inputs(lowest, highest) takes a range of 1 to 256 values");
    }
    spec_.lowest_input = lowest;
    spec_.highest_input = highest;
    return *this;
  }

  // An option that takes one of `values`, by default the first.
  Protocol& option(std::string name, std::string help, std::vector<std::string> values) {
    if (values.empty()) throw std::invalid_argument("option " + name + " needs a value");
    std::string default_value = values.front();
    spec_.add(
        sim::Option{std::move(name), std::move(help), std::move(default_value), std::move(values)});
    return *this;
  }
  Protocol& option(std::string name, std::string help, int default_value, int lowest, int highest) {
    spec_.add(sim::Option{
        std::move(name), std::move(help), std::to_string(default_value), {}, lowest, highest});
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
  Protocol& operation(std::string name, Make make) {
    static_assert(
        HandlesCalls<N>,
        "a node with clients names Operation and Reply, has on_call(phi::CallId, const "
        "Operation&, Context&), and: using Context = phi::Context<Message, Output, Reply>;");
    spec_.add(sim::OperationKind{std::move(name),
                                 std::make_shared<sim::MakeOperation<N>>(std::move(make))});
    return *this;
  }
  // Gives each node a clock, by which its timers then run. In one step a search lets up to
  // `longest_wait` ticks pass, so name the longest span that the protocol measures with now().
  Protocol& uses_clock(Ticks longest_wait) {
    if (longest_wait < 1 || longest_wait > 1'000'000) {
      throw std::invalid_argument("uses_clock(longest_wait) takes 1 to 1,000,000 ticks");
    }
    spec_.longest_wait = longest_wait;
    return *this;
  }

  // True after every step.
  Protocol& always(std::string name, std::string statement, Predicate holds) {
    return add(Kind::kAlways, std::move(name), std::move(statement), std::move(holds));
  }
  // True in the last state of a run, wherever it is cut off. For a property of the history that
  // stays broken once it is, this finds what always() finds, and is judged only once a run.
  Protocol& at_end(std::string name, std::string statement, Predicate holds) {
    return add(Kind::kAtEnd, std::move(name), std::move(statement), std::move(holds));
  }
  // The same as at_end(), for a property that reads only inputs and outputs, does not depend on the
  // order or the repeats of earlier outputs, and stays broken when more are added.
  Protocol& by_outputs(std::string name, std::string statement, Predicate holds) {
    at_end(std::move(name), std::move(statement), std::move(holds));
    spec_.properties.back().by_outputs = true;
    return *this;
  }
  // Once faults stop: true at rest or, if timers keep the run going, at some quiet moment.
  Protocol& eventually(std::string name, std::string statement, Predicate holds) {
    return add(Kind::kEventually, std::move(name), std::move(statement), std::move(holds));
  }
  // Once faults stop: it becomes true and stays true.
  Protocol& eventually_always(std::string name, std::string statement, Predicate holds) {
    eventually(std::move(name), std::move(statement), std::move(holds));
    spec_.properties.back().lasting = true;
    return *this;
  }
  // True after some step of some run. A search reports it if it never was.
  Protocol& sometimes(std::string name, std::string statement, Predicate holds) {
    return add(Kind::kSometimes, std::move(name), std::move(statement), std::move(holds));
  }

  // Adds the property `linearizable`: what clients see is what one copy of `first` would tell them,
  // if each call took effect at one moment while it ran.
  template <history::SequentialModel Model>
  Protocol& linearizable(Model first = Model()) {
    static_assert(std::is_same_v<typename N::Operation, typename Model::Operation> &&
                      std::is_same_v<ReplyOf<N>, typename Model::Reply>,
                  "a node has the Operation and the Reply of its sequential model");
    at_end(
        "linearizable", "each call seems to take effect at one moment while it runs",
        [first = std::move(first)](const World<N>& world) { return world.is_linearizable(first); });
    return sometimes("a-call-is-answered", "a client gets an answer", &World<N>::answered);
  }

  // Declares that renaming the processes renames a run and changes no verdict.
  Protocol& symmetric() {
    static_assert(detail::HasFields<N>, "symmetry needs PHI_FIELDS(...) in the node");
    spec_.traits.symmetric = true;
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
    spec_.is_fleeting = [is = std::move(is_fleeting)](const sim::AnyProcess& maker,
                                                      std::size_t index) {
      return is(sim::TypedProcess<N>::of(maker).effects().outputs[index]);
    };
    return *this;
  }
  // Declares that nodes and properties only carry the numbers of requests about, and compare them
  // for equality.
  Protocol& opaque_requests() {
    spec_.traits.opaque_requests = true;
    return *this;
  }
  // Declares which messages a node has no more use for, so that the checker can forget them.
  Protocol& obsolete(
      std::function<Obsolete(const N&, ProcessId, const typename N::Message&)> judge) {
    spec_.obsolete = [judge = std::move(judge)](const sim::AnyProcess& process, ProcessId from,
                                                const sim::AnyProcess& writer,
                                                std::uint32_t number) {
      using Process = sim::TypedProcess<N>;
      return judge(Process::of(process).node(), from,
                   Process::of(writer).effects().messages[number - 1]);
    };
    return *this;
  }
  // A numeric option, by default 0. With any other number, the checker cuts a run off where
  // `measure` of a node passes it.
  Protocol& bound(std::string option, std::string help,
                  std::function<std::int64_t(const N&)> measure) {
    const auto of_process = [measure = std::move(measure)](const sim::AnyProcess& process) {
      return measure(sim::TypedProcess<N>::of(process).node());
    };
    spec_.add(sim::NodeBound{std::move(option), of_process}, std::move(help));
    return *this;
  }
  // Gives fuzzing a coarse digest of a node: states with equal digests count as the same.
  Protocol& abstract_state(std::function<std::uint64_t(const N&)> digest) {
    spec_.abstract_state = [digest = std::move(digest)](const sim::AnyProcess& process) {
      return digest(sim::TypedProcess<N>::of(process).node());
    };
    return *this;
  }

  // A node for a Host, made as it is under test. `flags` are those of a setting, such as
  // "--option batch=8". Throws std::invalid_argument for bad ones.
  std::shared_ptr<N> node(ProcessId self, std::size_t processes,
                          std::string_view flags = {}) const {
    // The node may keep a reference to its setting.
    struct Whole {
      sim::Spec spec;
      Setting setting = {};
      std::unique_ptr<N> node = {};
    };
    const auto whole = std::make_shared<Whole>(Whole{spec()});
    whole->setting = sim::resolve_for_member(whole->spec, self, processes, flags);
    whole->node = make_node_(whole->setting, self);
    return {whole, whole->node.get()};
  }

  sim::Spec spec() const {
    if (!make_node_) {
      throw std::invalid_argument(spec_.name +
                                  ": give the node a constructor (ProcessId, const Setting&), or "
                                  "call nodes()");
    }
    if (HandlesCalls<N> && spec_.operations.empty()) {
      throw std::invalid_argument(spec_.name + ": say with operation() what clients may call");
    }
    sim::Spec spec = spec_;
    spec.make_process = [make = make_node_](const Setting& setting, ProcessId self) {
      auto process = std::make_unique<sim::TypedProcess<N>>(make, setting, self);
      if constexpr (HandlesSyncs<N>) process->disk()->follow(setting);
      return process;
    };
    spec.make_hosted = [make = make_node_](const Setting& setting, ProcessId self) {
      return sim::make_hosted<N>(make(setting, self), setting, self);
    };
    return spec;
  }

 private:
  using Kind = sim::Property::Kind;

  Protocol& add(Kind kind, std::string name, std::string statement, Predicate holds) {
    spec_.add(sim::Property{std::move(name), std::move(statement), kind,
                            [holds = std::move(holds)](const sim::GlobalState& global_state) {
                              return holds(World<N>(global_state));
                            }});
    return *this;
  }

  void read_traits() {
    sim::Traits& traits = spec_.traits;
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
    for (std::size_t timer = 0; timer < kMaxTimers; ++timer) {
      spec_.timer_names.push_back(detail::enum_name(static_cast<TimerOf<N>>(timer)));
    }
  }

  sim::Spec spec_;
  typename sim::TypedProcess<N>::Factory make_node_;
};

}  // namespace phi
