#include "tools/run/workload.h"

#include <algorithm>
#include <ranges>

namespace phi::run {
namespace {

// A client gives a call up after this many refusals. A timeout counts as several.
constexpr unsigned kPatience = 128;
constexpr unsigned kEffortOfTimeout = 16;
// Where calls are unlimited, there is a request for about this many.
constexpr std::uint64_t kMostCallsARequest = 256;

}  // namespace

Workload::Workload(sim::Simulator& simulator, bool may_retry, std::chrono::nanoseconds tick,
                   std::uint64_t seed)
    : simulator_(simulator), may_retry_(may_retry), tick_(tick), random_(seed) {
  if (!simulator.traits().takes_calls) return;
  while (clients_.size() < simulator.setting().budgets.clients) {
    clients_.push_back({random_.member(simulator.all())});
  }
}

std::uint32_t Workload::calls_left() const {
  return closed_ ? 0 : simulator_.setting().budgets.calls - simulator_.spent().calls;
}

std::uint32_t Workload::requests_left() const {
  return closed_ ? 0 : simulator_.setting().budgets.requests - simulator_.spent().requests;
}

std::chrono::nanoseconds Workload::timeout() const {
  return host::span_of(8 + 2 * std::uint64_t{simulator_.timers().longest()}, tick_);
}

bool Workload::is_open(std::uint32_t client) const {
  const CallId last = simulator_.clients().find(client);
  return last.number != 0 && !simulator_.clients()[last].answered() && !clients_[client].gave_up;
}

std::optional<double> Workload::part() const {
  const Budgets& budgets = simulator_.setting().budgets;
  const Budgets& spent = simulator_.spent();
  if (budgets.calls > 0) return static_cast<double>(spent.calls) / budgets.calls;
  if (budgets.requests > 0) return static_cast<double>(spent.requests) / budgets.requests;
  return std::nullopt;
}

bool Workload::is_done() const {
  for (std::uint32_t client = 0; client < clients_.size(); ++client) {
    if (is_open(client)) return false;
  }
  return calls_left() == 0 && requests_left() == 0;
}

std::optional<Order> Workload::next(Clock::time_point now, ProcessSet up) {
  if (up.empty()) return std::nullopt;
  for (std::size_t left = clients_.size(); left > 0; --left) {
    turn_ = static_cast<std::uint32_t>((turn_ + 1) % clients_.size());
    if (const auto order = is_open(turn_) ? retry(turn_, now, up) : call(turn_, now, up)) {
      return order;
    }
  }
  return calls_left() == 0 ? request(now, up) : std::nullopt;
}

std::optional<Order> Workload::retry(std::uint32_t index, Clock::time_point now, ProcessSet up) {
  Client& client = clients_[index];
  const model::Clients& clients = simulator_.clients();
  const CallId id = clients.find(index);
  // An earlier attempt may be under way, and then the simulator does not count the call as refused.
  const auto& answers = simulator_.process(client.server).effects().answers;
  const auto recent = std::ranges::subrange(answers.rbegin(), answers.rend()) |
                      std::views::take(2 * model::kMaxClients);
  const bool refused =
      clients[id].refused() || std::ranges::any_of(recent, [&](const auto& answer) {
        return answer.call == id && answer.refuses;
      });
  const bool knows = refused || !up.contains(client.server);
  const bool looks_for_leader = knows && may_retry_ && client.effort < simulator_.processes();
  if (!looks_for_leader && now - client.called < (knows ? tick_ : timeout())) return std::nullopt;
  client.server = random_.member(up);
  client.effort += knows ? 1 : kEffortOfTimeout;
  if (!may_retry_ || client.effort > kPatience) {
    client.gave_up = true;
    return std::nullopt;
  }
  client.called = now;
  return Order{sim::Step::call(client.server, index, clients[id].operation), id.number};
}

std::optional<Order> Workload::call(std::uint32_t index, Clock::time_point now, ProcessSet up) {
  if (calls_left() == 0) return std::nullopt;
  const std::uint64_t requests = requests_left();
  if (random_.below(requests +
                    std::min<std::uint64_t>(calls_left(), kMostCallsARequest * requests) + 1) <
      requests) {
    if (const std::optional<Order> order = request(now, up)) return order;
  }
  Client& client = clients_[index];
  // Now and then it tries another, which may be a leader that has been replaced.
  const bool moves = !up.contains(client.server) || random_.one_in(16);
  client = {moves ? random_.member(up) : client.server, 0, now};
  const auto operations = static_cast<std::uint32_t>(simulator_.setting().spec->operations.size());
  return Order{sim::Step::call(client.server, index, random_.below(operations)),
               simulator_.clients().next(index).number};
}

// A request has no answer, and most protocols ignore one until they have a leader.
std::optional<Order> Workload::request(Clock::time_point now, ProcessSet up) {
  if (requests_left() == 0 || now - requested_ < tick_ / 8) return std::nullopt;
  if (now - std::max(begun_, requested_) < timeout() &&
      !(simulator_.started().includes(up) && simulator_.shows_progress())) {
    return std::nullopt;
  }
  requested_ = now;
  return Order{sim::Step::request(random_.member(up)),
               static_cast<int>(simulator_.spent().requests + 1)};
}

}  // namespace phi::run
