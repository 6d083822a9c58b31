#include "fuzz/isolate/autopsy.h"

#include <cstdio>
#include <optional>
#include <utility>
#include <variant>

#include "fuzz/isolate/backtrace.h"
#include "fuzz/isolate/capture.h"
#include "fuzz/isolate/child.h"
#include "fuzz/isolate/in_child.h"
#include "phi/core/log.h"

namespace phi::isolate {
namespace {

// The trace is known to hang, so it need not be given the full time again.
constexpr double kAutopsyHangSeconds = 0.1;
// A step that hangs may log without end.
constexpr std::size_t kMostLastLines = 1000;

// Event::message, Event::detail and Event::request.
using FatalCause = std::tuple<std::string, std::string, std::uint64_t>;
// That, or a line of the log.
using AutopsyNews = std::variant<FatalCause, std::string>;

struct SendingLogSink final : detail::LogSink {
  void write(std::string line) override {
    if (lines++ < kMostLastLines) send(AutopsyNews(std::move(line)));
  }

  std::size_t lines = 0;
};

// `fatal` is the index of the step, if the death is in one.
void run_to_death(const trace::Trace& trace, std::optional<std::size_t> fatal) {
  std::optional<Capture> earlier_steps;
  if (fatal) earlier_steps.emplace();
  std::fflush(stdout);
  std::setvbuf(stdout, nullptr, _IONBF, 0);
  SendingLogSink sink;
  const auto before = [&](const trace::ToldStep& event) {
    if (event.index != fatal) return;
    earlier_steps.reset();
    send(AutopsyNews(FatalCause(event.message, event.detail, event.request)));
    detail::log_sink = &sink;
  };
  trace::replay(trace, trace::make_explainer(trace, before, {}, trace::States::kLeftOut).get());
}

}  // namespace

Autopsy examine_death(const trace::Trace& trace, const Death& death) {
  const sim::Violation& violation = death.violation;
  Autopsy autopsy{{}, death.log, true, {}};
  trace::ToldStep& event = autopsy.event;
  std::optional<std::size_t> fatal;
  if (violation.steps > 0 && violation.steps <= trace.steps.size()) {
    fatal = event.index = violation.steps - 1;
    event.step = trace.steps[event.index];
  }
  event.state = "died";

  Backtrace backtrace;
  const Listener take = receive<AutopsyNews>([&](AutopsyNews news) {
    if (news.index() == 0) {
      std::tie(event.message, event.detail, event.request) = std::get<0>(news);
    } else {
      event.log.push_back(std::get<1>(std::move(news)));
    }
  });
  Child child(
      [&] {
        if (violation.property == model::kAbort) backtrace.record_at_death();
        run_to_death(trace, fatal);
      },
      take, violation.property == model::kHang ? kAutopsyHangSeconds : kHangSeconds);
  while (child.poll()) child.wait();
  // What only the instrumented worker sees does not come again here.
  const std::optional<Death>& again = child.death();
  if (again && again->violation.property == violation.property &&
      again->violation.steps == violation.steps) {
    autopsy.printed = again->log;
    autopsy.has_earlier_steps = !fatal;
    autopsy.backtrace = backtrace.text();
  }
  if (!autopsy.printed.empty() && !autopsy.printed.ends_with('\n')) autopsy.printed += '\n';
  return autopsy;
}

}  // namespace phi::isolate
