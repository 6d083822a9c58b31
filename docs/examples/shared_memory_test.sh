#!/usr/bin/env bash
# Starts the shared-memory examples as a user's shell would.
set -euo pipefail
agree=$1 shared_store=$2
# shellcheck source=docs/examples/test_common.sh
source docs/examples/test_common.sh
# Sandboxes share /dev/shm, and may give two tests the same process id.
group=example-$SRANDOM
segment=/dev/shm/phi.$group
out=$TEST_TMPDIR/out
trap 'rm -f "$segment"' EXIT

# expect_three_alike CASE PATTERN
expect_three_alike() {
  wait
  if [[ $(wc -l <"$out") != 3 || $(sort -u "$out" | wc -l) != 1 || -e $segment ]] ||
    ! grep -qE "$2" "$out"; then
    echo "$1: wanted three equal lines like $2 and no segment, but got:"
    cat "$out"
    exit 1
  fi
  rm "$out"
}

await_segment() {
  until [[ -e $segment ]]; do :; done
}

for run in {1..10}; do
  for wish in soup salad pie; do "$agree" "$wish$run" "$group" >>"$out" & done
  expect_three_alike "together, run $run" "[a-z]$run\".*[a-z]$run\""
done

two_agree() {
  "$agree" soup "$group" >/dev/null &
  "$agree" salad "$group" >/dev/null
  wait
}

two_agree
for wish in new1 new2 new3; do "$agree" $wish "$group" >>"$out" & done
expect_three_alike "after two have decided and left" '^\((("new."|⊥)(, )?){3}\)$'

two_agree
if said=$("$agree" pie "$group" 2>&1) || [[ $said != *"has ended without this member"* || -e $segment ]]; then
  echo "the third, after the others have left, said: $said"
  exit 1
fi

"$agree" stale "$group" &
await_segment
kill -KILL $!
wait $! 2>/dev/null || true
for wish in new1 new2 new3; do "$agree" $wish "$group" >>"$out" & done
expect_three_alike "after a lone start was killed" '^\((("new."|⊥)(, )?){3}\)$'

for entry in old1 old2; do "$shared_store" $entry 1 "$group" & done
kill_after_output "$group"
for entry in "color red" "color blue" "size 9"; do
  "$shared_store" "${entry% *}" "${entry#* }" "$group" >>"$out" &
done
if wait && grep old "$out"; then
  echo "the store has the keys of an earlier run"
  exit 1
fi
expect_three_alike "the store" '"color", "(red|blue)".*"size", "9"'
