#include "tools/report/fixtures.h"

#include <cstdio>
#include <cstdlib>

#include "phi/protocol.h"

namespace phi::report {
namespace {

struct Squawk {
  int unused = 0;
  std::string describe() const { return std::string(kNasty); }
  PHI_FIELDS(unused)
};

struct Parrot {
  using Message = Squawk;
  using Output = Squawk;
  using Context = phi::Context<Message, Output>;

  void on_start(Context& context) {
    context.broadcast({});
    context.set_timer(std::size_t{0});
  }
  void on_message(ProcessId from, const Squawk&, Context& context) {
    context.log("<heard> ", from);
    std::fputs("<prints>\n", stderr);
  }
  void on_timer(std::size_t, Context& context) { context.flip_coin(2); }
  void on_coin(std::size_t side, Context& context) {
    if (side == 1) context.output({});
  }
  void on_request(int request, Context&) {
    if (request < 2) return;
    std::fputs("<last words>\n", stderr);
    std::abort();
  }
  int durable() const { return 0; }
  void on_restart(const int&, Context&) {}
  std::string describe() const { return std::string(kNasty); }
};

Protocol<Parrot> parrot() {
  Protocol<Parrot> protocol("parrot", "says awkward things");
  protocol
      .defaults([](Setting& setting) {
        setting.budgets.losses = setting.budgets.restarts = setting.budgets.cuts = 1;
        setting.budgets.requests = 2;
      })
      .always("silence", std::string(kNasty), [](const World<Parrot>& world) {
        for (const ProcessId p : world.all()) {
          if (const Squawk* said = world.decision(p)) return world.fail(p, " says ", *said);
        }
        return true;
      });
  return protocol;
}

PHI_REGISTER(parrot);

}  // namespace

Run run_of(std::string_view trace, const std::string& file) {
  return replay_run(trace::parse_trace(trace, file));
}

Report report_of(std::string_view trace, const std::string& file) {
  Report report;
  report.runs.push_back(run_of(trace, file));
  return report;
}

Report nasty_report() {
  const std::string name(kNasty);
  Report report = report_of(kEveryStep, name);
  report.bad_files.push_back({name, 7, name + ":7: it is junk"});
  return report;
}

std::string with_duplicates(std::size_t count) {
  std::string trace = "protocol phi\ninputs 0 1 1\nstart p1\nstart p2\n";
  for (std::size_t i = 0; i < count; ++i) trace += "deliver p1.1 to p2\n";
  return trace;
}

std::size_t occurrences(std::string_view text, std::string_view part) {
  std::size_t count = 0;
  for (auto at = text.find(part); at != text.npos; at = text.find(part, at + 1)) ++count;
  return count;
}

}  // namespace phi::report
