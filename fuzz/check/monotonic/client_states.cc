#include "phi/check/monotonic/client_states.h"

#include <new>
#include <utility>

#include "phi/core/codec.h"

namespace phi::check {

ClientStates::ClientStates(const Setting& setting, model::PropertyMask properties)
    : setting_(setting),
      properties_(properties),
      replier_(setting, ProcessId(0)),
      monitor_(setting) {
  for (const ProcessId p : ProcessSet::all(setting.processes))
    monitor_.set_process(p, {}, replier_);
  intern({});
}

std::vector<ClientStates::Answer> ClientStates::answers_of(const model::Process& process) {
  std::vector<Answer> answers;
  for (const EffectList::Answer& answer : process.effects().answers) {
    const core::ValueRef reply = process.reply(answers.size());
    std::string key = to_bytes(answer.call);
    reply.encode(key);
    const std::scoped_lock lock(mutex_);
    const auto [entry, is_new] =
        answer_ids_.try_emplace(std::move(key), static_cast<Answer>(answer_ids_.size()));
    // A higher number would be taken for an event.
    if (entry->second >= first_at(kOutputs)) throw std::bad_alloc();
    if (is_new) replier_.add_reply(answer, reply);
    answers.push_back(entry->second);
  }
  return answers;
}

ClientStates::Id ClientStates::compute(Id id, std::uint32_t change, std::uint64_t key) {
  const std::scoped_lock lock(mutex_);
  if (const auto known = changes_.find(key)) return static_cast<Id>(*known);
  State next{states_[id].clients, states_[id].retries};
  if (kind_of(change) != EventKind::kCall) {
    const auto replier = [&](ProcessId) -> const model::Process& { return replier_; };
    next.clients.hear_one(ProcessId(0), change, replier, setting_.rules.judges_every_answer);
  } else if (const core::Event call = event_of(*setting_.spec, {}, change);
             next.clients.has(call.call)) {
    next.clients.retry(call.call);
    ++next.retries;
  } else {
    next.clients.call(static_cast<std::uint32_t>(call.call.client), call.number);
  }
  const Id result = intern(std::move(next));
  changes_.insert(key, result);
  return result;
}

ClientStates::Id ClientStates::intern(State state) {
  std::vector<std::uint32_t> key = state.clients.pack();
  key.push_back(state.retries);
  if (const auto known = ids_.find(key); known != ids_.end()) return known->second;
  Visit visit;
  visit.open = properties_;
  monitor_.global_state().clients = &state.clients;
  monitor_.evaluate(false, visit);
  monitor_.global_state().clients = nullptr;
  state.violated = visit.found;
  threw_ |= visit.threw;
  list_calls(state);
  return ids_[key] = states_.add(std::move(state));
}

void ClientStates::list_calls(State& state) const {
  const Budgets& budgets = setting_.budgets;
  const std::span made = state.clients.calls();
  const std::size_t operations = made.size() < budgets.calls ? setting_.spec->operations.size() : 0;
  for (std::uint32_t operation = 0; operation < operations; ++operation) {
    for (std::uint32_t client = 0; client < budgets.clients; ++client) {
      state.calls.push_back(call_id(state.clients.next(client), operation));
    }
  }
  for (std::size_t i = 0; i < made.size() && state.retries < budgets.retries; ++i) {
    const CallId id{static_cast<int>(made[i].client), static_cast<int>(i + 1)};
    state.calls.push_back(call_id(id, made[i].operation));
  }
}

}  // namespace phi::check
