#!/usr/bin/env bash
# Runs the tests that phi_protocol makes of a faulty protocol, as Bazel would, and checks how they fail.
set -euo pipefail
made=$PWD/props/testing/tests/faulty
export PHI_WORKER=${made}_phi-worker ASAN_OPTIONS=symbolize=0
outputs=$TEST_TMPDIR/testlogs/some_test/test.outputs log=$TEST_TMPDIR/log xml=$TEST_TMPDIR/test.xml
ln -s testlogs "$TEST_TMPDIR/bazel-testlogs"
unset TEST_RANDOM_SEED TEST_PREMATURE_EXIT_FILE TESTBRIDGE_TEST_ONLY RC_PARAMS

fail() {
  cat "$log"
  echo "line ${BASH_LINENO[1]}: $*"
  exit 1
}

# expect STATUS COMMAND...
expect() {
  local status=0
  rm -rf "$outputs" "$xml" && mkdir -p "$outputs"
  TEST_UNDECLARED_OUTPUTS_DIR=$outputs XML_OUTPUT_FILE=$xml "${@:2}" >"$log" 2>&1 || status=$?
  ((status == $1)) || fail "status $status"
}

says() { grep -qE -- "$1" "${2:-$log}" || fail "nothing matches '$1'"; }

# The command that the last test left with a trace of that property shows the violation again.
replays() {
  local file story
  file=$(sed -n 's|^# To see it again: tools/bazel run .*//props/testing/tests:faulty_phi -- replay ||p' \
    "$outputs/faulty-$1-"*.trace) || fail "no trace of $1"
  story=$(cd "$TEST_TMPDIR" && "${made}_phi" replay "$file") && fail "$file violates nothing"
  [[ $story == *"VIOLATED $1"* ]] || fail "$file does not show $1: $story"
}

for kind in libfuzzer rapidcheck exhaustive; do
  expect 1 "${made}_${kind}_test"
  says 'OK \] .*option_fault_none'
  says '^Assumes: .*; no node lies'
  says '^ASSERTION FAILED: agreement$'
  says '^agreement is known to be violated, but that was not found'
  says '<failure message=".*ASSERTION FAILED: agreement' "$xml"
  replays agreement
  replays abort
  [[ $kind != libfuzzer ]] || replays sanitizer
done

expect 1 "${made}_corpus_test"
says 'OK \] .*witness_trace'
says 'OK \] .*passing_schedule'
says 'FAILED  \] .*regression_trace'
says 'OK \] .*guard_trace'
says 'stale.trace is stale'
says 'fixed.trace no longer violates agreement'
says 'FAILED  \] .*aborting_schedule'
replays agreement
replays abort

# Of the five settings the second passes, and the second of five shards runs just that.
shard=(env TEST_TOTAL_SHARDS=5 TEST_SHARD_INDEX=1 GTEST_TOTAL_SHARDS=5 GTEST_SHARD_INDEX=1
  TEST_SHARD_STATUS_FILE="$outputs/sharded" GTEST_SHARD_STATUS_FILE="$outputs/sharded")
for kind in libfuzzer rapidcheck; do
  expect 0 "${shard[@]}" TEST_RANDOM_SEED=7 "${made}_${kind}_test"
  says 'in 300 runs with seed 7,'
  says 'PASSED  \] 1 test'
  [[ -e $outputs/sharded ]] || fail "the test does not say that it shards"
done
expect 0 "${shard[@]}" RC_PARAMS='seed=9 max_success=20' "${made}_rapidcheck_test"
says 'in 20 runs with seed 9,'

# A fuzz_test leaves the trace, libFuzzer's input, and the command that runs that again.
expect 1 "${shard[@]}" TEST_RANDOM_SEED=7 tools/rules/fuzz_test.sh //a:b "${made}_fuzzer" -runs=1000
says '^INFO: Seed: 36$'
says '^tools/bazel run //a:b -- ".PWD/bazel-testlogs/some_test/test.outputs/crash-' "$outputs/replay.sh"
says '^# Violates agreement' "$outputs"/agreement-*.trace
