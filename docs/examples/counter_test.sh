#!/usr/bin/env bash
# Starts the example of a host as a user's shell would.
set -euo pipefail
counter=$1 data=$TEST_TMPDIR/data group=counter-$SRANDOM
trap 'rm -f "/dev/shm/phi.$group"' EXIT

last=0
for _ in 1 2 3; do
  "$counter" 1 "$data" "$group" &
  for client in 2 3; do
    number=$("$counter" $client "$data" "$group")
    ((number > last)) || { echo "$number came after $last" && exit 1; }
    last=$number
  done
  kill -KILL $!
  wait 2>/dev/null
done

truncate -s -1 "$data/p1/state"
if said=$("$counter" 1 "$data" "$group" 2>&1) || [[ $said != *"p1/state: the file is damaged"* ]]; then
  echo "with a damaged file it said: $said"
  exit 1
fi
