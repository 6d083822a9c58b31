// JUnit XML by the schema of Ant's reports: a suite for each setting, a case for each trace.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <ctime>
#include <pugixml.hpp>
#include <sstream>

#include "tools/console/findings.h"
#include "tools/report/escape.h"
#include "tools/report/formats.h"

namespace phi::report {
namespace {

constexpr std::size_t kStepsInFailure = 200;

std::string timestamp() {
  const std::time_t now = std::time(nullptr);
  std::tm utc{};
  std::array<char, 32> text{};
  std::strftime(text.data(), text.size(), "%Y-%m-%dT%H:%M:%S", gmtime_r(&now, &utc));
  return text.data();
}

// The suite of that name, which is added if it is new.
pugi::xml_node suite_named(pugi::xml_node suites, const std::string& name) {
  if (const pugi::xml_node known = suites.find_child_by_attribute("name", name.c_str()))
    return known;
  const auto id = std::distance(suites.begin(), suites.end());
  pugi::xml_node suite = suites.append_child("testsuite");
  suite.append_attribute("name") = name.c_str();
  for (const char* count : {"tests", "failures", "errors", "skipped"})
    suite.append_attribute(count) = 0;
  suite.append_attribute("id") = id;
  suite.append_attribute("package") = "phi";
  suite.append_attribute("hostname") = "localhost";
  suite.append_attribute("timestamp") = timestamp().c_str();
  suite.append_attribute("time") = 0;
  for (const char* part : {"properties", "system-out", "system-err"}) suite.append_child(part);
  return suite;
}

void count_one(pugi::xml_node suite, const char* count) {
  suite.attribute(count) = suite.attribute(count).as_ullong() + 1;
}

pugi::xml_node add_case(pugi::xml_node suite, const std::string& group, const std::string& file) {
  count_one(suite, "tests");
  pugi::xml_node test = suite.insert_child_before("testcase", suite.child("system-out"));
  test.append_attribute("classname") = legible(group).c_str();
  test.append_attribute("name") = legible(file).c_str();
  test.append_attribute("time") = 0;
  return test;
}

// `element` is a failure, an error or a skipped, and `count` the suite's attribute for those.
void add_outcome(pugi::xml_node test, const char* element, const char* count,
                 const std::string& type, const std::string& message, const std::string& text) {
  count_one(test.parent(), count);
  pugi::xml_node outcome = test.append_child(element);
  if (!type.empty()) outcome.append_attribute("type") = legible(type).c_str();
  outcome.append_attribute("message") = legible(message).c_str();
  if (!text.empty()) outcome.text() = legible(text).c_str();
}

std::string failure_story(const Run& run) {
  std::string story;
  const auto tell = [&](const std::string& line) { story += line + "\n"; };
  for (const ViolationView& finding : run.findings) {
    tell(verdict_sentence(finding));
    tell("  It should be that " + finding.statement + ".");
  }
  tell(cli::replay_command(run.trace.file));
  const std::size_t first = run.events.size() - std::min(run.events.size(), kStepsInFailure);
  if (first > 0) tell(fmt::format("Steps 1 to {} are left out here.", first));
  for (std::size_t i = first; i < run.events.size(); ++i) {
    tell(fmt::format("{:>4}  {}", i + 1, step_sentence(run, i)));
  }
  if (!run.log.empty()) tell(run.log);
  return story;
}

}  // namespace

std::string to_junit(const Report& report) {
  pugi::xml_document document;
  pugi::xml_node declaration = document.append_child(pugi::node_declaration);
  declaration.append_attribute("version") = "1.0";
  declaration.append_attribute("encoding") = "UTF-8";
  const pugi::xml_node suites = document.append_child("testsuites");
  for (const Run& run : report.runs) {
    const pugi::xml_node test = add_case(suite_named(suites, model::label(run.trace.setting)),
                                         run.trace.setting.spec->name, run.trace.file);
    if (run.known) {
      add_outcome(test, "skipped", "skipped", {},
                  "Known. " + verdict_sentence(run.findings.front()), {});
    } else if (!run.findings.empty()) {
      const sim::Violation& violation = run.findings.front().violation;
      add_outcome(test, "failure", "failures", violation.property, violation.detail,
                  failure_story(run));
    }
  }
  for (const BadFile& bad : report.bad_files) {
    add_outcome(add_case(suite_named(suites, "not read"), "not-read", bad.file), "error", "errors",
                "bad-input", bad.error, bad.error);
  }
  std::ostringstream out;
  document.save(out, "  ");
  return out.str();
}

}  // namespace phi::report
