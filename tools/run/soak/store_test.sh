#!/usr/bin/env bash
# A short soak of the store, and two that must fail.
set -euo pipefail
soak=$PWD/$1
cd "$TEST_TMPDIR"

# fails TEXT ARGUMENT...
fails() {
  local said
  if said=$("$soak" "${@:2}" 2>&1) || [[ $said != *"$1"* ]]; then
    echo "the soak did not say '$1': $said"
    exit 1
  fi
}

"$soak" 2000 60
fails "VIOLATED linearizable" 3000 300 --option bug=kv-retry-applied-twice --option clients=4
fails "the heap grows" 4000 0 --option snapshot-every=1000000
