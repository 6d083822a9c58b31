#!/usr/bin/env bash
# `phi run` and `phi segments`, as a script sees them.
set -uo pipefail
phi=$PWD/$1 agree=$PWD/$2
cd "$TEST_TMPDIR" || exit
group=command-test-$SRANDOM
trap 'rm -f "/dev/shm/phi.$group"' EXIT

# expect STATUS TEXT ARGUMENT...
expect() {
  local status=$1 text=$2
  shift 2
  output=$("$phi" "$@" 2>&1)
  if [[ $? != "$status" || $output != *"$text"* ]]; then
    echo "phi $*: wanted status $status and '$text', but got: $output"
    exit 1
  fi
}

expect 0 '"instances":500,"decided":500,"disagreed":0,"stuck":0,"invalid":0,"killed":2' \
  run phi-coin --processes 5 --instances 500 --kill 2 --json
expect 1 '"property":"agreement"' \
  run phi --option decide=two-phase --instances 2000 --out found --json
expect 1 "$(grep -o '"decisions":{[^}]*}' <<<"$output" | sed -n 1p)" replay found/*.trace --json
expect 2 'cannot kill 2 processes where faults is 1' run phi --kill 2
expect 2 'cannot kill 3 processes: rb cannot restart' run rb --instances 2 --kill 3
expect 2 'is a transition system' run tla-two-phase
for protocol in raft paxos kv; do
  expect 0 '"killed":2,"restarted":2' run $protocol --instances 2 --kill 2 --json
done

# A file may hold too few bytes for the log, which is as near to a full disk as any user can get.
mkdir tmp
export TMPDIR=$PWD/tmp
(
  ulimit -f 512
  expect 2 '/disk/wal: cannot write: File too large' run kv --no-sync --instances 1 \
    --option calls=unlimited --option requests=0 --option snapshot-every=1000000
) || exit

# Ctrl-C reaches the members too.
set -m
"$phi" run kv --seconds 600 >said &
set +m
until compgen -G 'tmp/*/members/p1/state' >/dev/null; do :; done
kill -INT -- -$!
wait $!
if [[ $? != 3 || $(<said) != *interrupted* || -n $(ls tmp) ]] || kill -0 -- -$! 2>/dev/null; then
  echo "after Ctrl-C: $(<said); left: $(ls tmp)"
  exit 1
fi

"$agree" soup "$group" &
until [[ -e /dev/shm/phi.$group ]]; do :; done
expect 0 '"protocol":"phi::PhiCoin<std::string>","processes":3,"faults":1,"attached":["p1"]' \
  segments "$group" --json
expect 2 'it is in use' segments "$group" --remove
kill -KILL $!
wait 2>/dev/null
expect 0 stale segments "$group"
expect 0 removed segments "$group" --remove
expect 2 'no segment named' segments "$group"
