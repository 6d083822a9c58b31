#!/usr/bin/env bash
# The contract of list, fuzz, replay, shrink and report, as a script outside the project sees it.
set -uo pipefail
phi=$(readlink -f "$1")
PHI_WORKER=$(readlink -f "$1-worker")
export PHI_WORKER
cd "$TEST_TMPDIR" || exit
failures=0

# expect STATUS TEXT ARGUMENT...: the command exits so, and prints TEXT.
expect() {
  local status=$1 text=$2
  shift 2
  "$phi" "$@" >stdout 2>stderr
  local actual=$?
  if ((actual != status)) || ! grep -qF -- "$text" stdout stderr; then
    echo "FAILED: phi $*: wanted status $status and '$text', got status $actual and:"
    cat stdout stderr
    failures=$((failures + 1))
  fi
}

cat >"it's <late>.trace" <<'TRACE'
protocol phi
inputs 0 1 1
start p1
start p2
deliver p2.1 to p1
deliver p1.1 to p2
deliver p2.2 to p1
deliver p1.2 to p2
deliver p2.3 to p1
crash p2 after 3
TRACE
printf 'protocol phi\ninputs 0 1 1\ndeliver p1.1 to p2\n' >bad.trace

expect 0 'own-history' list
expect 0 '"name":"lemma-2"' list phi --json
expect 0 'replay' --help
expect 2 'fuzz' # no subcommand
expect 2 'fizz' fizz

expect 0 'p1 gets p2.3, seed {1,2} → decides (0, 1, ⊥)' replay "it's <late>.trace"
expect 0 '"decisions":{"p1":[0,1,null],"p2":null,"p3":null},"violated":[]' replay --json "it's <late>.trace"
expect 2 '{"file":"bad.trace","error":"bad.trace:3: p1.1 has not been written yet"}' replay --json bad.trace
expect 2 '"decisions"' replay --json missing.trace "it's <late>.trace"

printf '%s\n' 'protocol phi' 'inputs 0 1 1' 'start p1' 'coin p1 0' 'crash p1 after 1' >coin.trace
expect 2 'coin.trace:4: the protocol has no such step' replay coin.trace

expect 2 'n > 2f is needed' fuzz phi --processes 4 --faults 2
expect 2 'transaction takes 6 processes, not 9' fuzz transaction --processes 9
expect 2 'expected a whole number' fuzz phi --runs -1
expect 2 "unknown option 'colour'" fuzz phi --option colour=red
expect 2 '{"error":"unknown engine' fuzz phi --engine luck --json
expect 0 '"runs":500,' fuzz phi --property validity --runs 500 --json
expect 0 'Not found in 500 runs' fuzz phi --property validity --runs 500
RC_PARAMS='max_success=70' expect 0 'Not found in 70 runs' fuzz phi --property validity --engine rapidcheck
for engine in libfuzzer rapidcheck random pct; do
  expect 1 '"findings":[{"property":"agreement","trace":"'"$engine"/ \
    fuzz phi --engine "$engine" --property agreement --runs 100000 --out "$engine" --json
  expect 1 'VIOLATED agreement' replay "$engine"/*.trace
done

found=$(echo random/*.trace)
expect 0 'Wrote short.trace' shrink "$found" --property lemma-4 --out short.trace
expect 1 'VIOLATED lemma-4' replay short.trace
expect 2 "but not 'validity'" shrink "$found" --property validity --out other.trace
expect 2 'violates nothing' shrink "it's <late>.trace" --out other.trace
sed 's/^inputs .*/inputs 5 5 5/' "$found" >stale.trace
expect 2 'the trace is stale' replay stale.trace

# The first release's traces hold an operation as its bytes.
printf '%s\n' 'protocol replication' 'inputs 0 1 1' 'start p1' 'start p3' \
  'deliver p3.1 to p1 instance 1: input [p3@1 "\x01\x01x\x04p3.1"]' >bytes.trace
expect 0 'p1 gets p3.1, instance 1: input [p3@1 put "x" = "p3.1"]' replay bytes.trace

cp short.trace run-2.trace
expect 2 'would replace short.trace' report short.trace --out short.trace
ln short.trace linked.html
expect 2 'would replace linked.html' report short.trace --out linked.html
expect 2 'would replace run-2.trace' report short.trace run-2.trace --format itf --out run.trace
expect 0 'to a-2.itf.json' report short.trace run-2.trace --format itf --out a.itf.json
expect 0 'a-2.itf.json and any after it are no part' report short.trace --format itf --out a.itf.json

mkdir elsewhere && cp short.trace elsewhere/there.trace
BUILD_WORKING_DIRECTORY=$PWD/elsewhere expect 1 'VIOLATED' replay there.trace

exit $((failures > 0))
