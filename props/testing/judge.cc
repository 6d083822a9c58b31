#include "props/testing/judge.h"

#include <cstdio>

#include "fuzz/isolate/guest.h"
#include "fuzz/isolate/trouble.h"
#include "fuzz/util/plain_text.h"
#include "phi/core/codec.h"
#include "props/testing/failure.h"

namespace phi::testing::detail {

Verdict judge_in_child(const MakeSpec& make, const Judge& judge) {
  try {
    const std::size_t threads = isolate::count_threads();
    auto verdict = from_bytes<Verdict>(isolate::run_in_clean_child([&] {
      program().threads = threads;
      const model::Spec spec = make();
      const model::OnlyProtocol only(spec);
      return to_bytes(judge(spec));
    }));
    if (verdict.passed) std::fputs(verdict.text.c_str(), stdout);
    return verdict;
  } catch (const std::exception&) {
    return verdict_of_error();
  }
}

void parse_flags(const base::FlagParser& parser, std::string_view flags) {
  parser.parse(util::to_plain_text(flags));
}

Verdict verdict_of_error() { return {false, "error: " + isolate::current_error_text()}; }

}  // namespace phi::testing::detail
