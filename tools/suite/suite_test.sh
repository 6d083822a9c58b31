#!/usr/bin/env bash
# `phi suite` as a user runs it: from a folder that is no checkout.
set -euo pipefail

phi=$PWD/$1
cd "$TEST_TMPDIR"

# run STATUS ARGUMENT...: leaves standard output in ./said and standard error in ./errors.
run() {
  local status=0
  "$phi" "${@:2}" >said 2>errors || status=$?
  ((status == $1)) || fail "phi ${*:2} exits $status, not $1"
}
fail() {
  cat said errors
  echo "FAILED: $1"
  exit 1
}
says() { grep -qE -- "$1" "${2:-said}" || fail "no line matches: $1"; }
verdicts() { printf '%s\n' 'format 1' 'runs rapidcheck 2000 limit 20000' "$@" >verdicts.txt; }

run 0 suite
says '^Agreement +“All correct processes agree on the same vector\.”$'
says '^ +VIOLATED at n=3 f=1, n=5 f=2, n=7 f=3$'
says '^ +holds in every run at n=3 f=1, n=4 f=1$'
says '^ +not found in [0-9,]+ runs at n=5 f=2, [0-9,]+ runs at n=7 f=3$'
says '^The shortest disagreement found, at n=3 f=1$'
says '^two-phase +agreement termination L2 L4 +agreement termination L4 +agreement L2 L4$'
says '^Theorem 1 does not hold for Φ: it violates agreement and termination\.$'
says 'are as recorded\.$'
! LC_ALL=C.UTF-8 grep -E '^.{101}' said || fail "a line is wider than 100 columns"
trace=$(grep -oE 'out/suite/phi-agreement-[0-9a-f]+\.trace' said)
run 1 replay "$trace"
says '^VIOLATED agreement'

verdicts 'phi --option quorum=own-required : termination'
run 0 suite --verdicts verdicts.txt --json --out elsewhere
says '^\{"as_recorded":true,.*"validity":\{"verdict":"not-found".*"trace":"elsewhere/phi-termination-'

verdicts 'exhaustive yes' 'phi : validity termination lemma-2 lemma-4'
run 1 suite --verdicts verdicts.txt
says '^NOT AS RECORDED: phi n=3 f=1$'
for engine in rapidcheck check; do
  says "$engine finds agreement violated, which is not recorded"
  says "$engine does not find the recorded violation of validity"
done
run 1 suite --verdicts verdicts.txt --json
says '^\{"as_recorded":false,'

verdicts 'phi : agrement'
run 2 suite --verdicts verdicts.txt
says "^error: verdicts.txt:3: .*agrement" errors

PHI_FAST_WORKER=absent run 2 suite
says '^error: libfuzzer-fast needs the fast worker' errors
