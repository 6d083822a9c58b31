#!/usr/bin/env bash
# Starts the examples of the applications as a user's shell would.
set -euo pipefail
ordered_log=$1 transaction=$2
# shellcheck source=docs/examples/test_common.sh
source docs/examples/test_common.sh
# Sandboxes share /dev/shm, and may give two tests the same process id.
group=application-$SRANDOM
out=$TEST_TMPDIR/out
trap 'rm -f "/dev/shm/phi.$group"*' EXIT

# expect_alike LINES PATTERN...
expect_alike() {
  wait
  local pattern
  for pattern in "${@:2}"; do
    if [[ $(grep -cE "$pattern" "$out") != "$1" || $(sort -u "$out" | wc -l) != 1 ]]; then
      echo "wanted $1 equal lines like $pattern, but got:"
      cat "$out"
      exit 1
    fi
  done
  rm "$out"
}

# vote NAME "REPLICA VOTE"...
vote() {
  local ballot
  for ballot in "${@:2}"; do "$transaction" "${ballot% *}" "${ballot#* }" "$group-$1" >>"$out" & done
}

for name in x y; do "$ordered_log" "${name}1" "${name}2" "$group" & done
kill_after_output "$group"
for name in a b c; do "$ordered_log" "${name}1" "${name}2" "$group" >>"$out" & done
expect_alike 3 '^log:( [abc][12]){6}$' 'a1.*a2' 'b1.*b2' 'c1.*c2'

vote tie "1 yes" "2 yes" "3 yes" "4 no" "5 no" "6 no"
expect_alike 6 '^abort '

# The other two never start, so the vector is known.
vote four "1 yes" "3 no" "4 yes" "6 no"
expect_alike 4 '^commit \(true, ⊥, false, true, ⊥, false\)$'

# A new run under that name owes nothing to those votes.
vote four "1 no" "2 no" "3 no" "4 no" "5 no" "6 no"
expect_alike 6 '^abort \(((false|⊥)(, )?){6}\)$'
