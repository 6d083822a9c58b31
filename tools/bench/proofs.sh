#!/usr/bin/env bash
# The monotonic search beside the plain one and SPIN, with the same bounds. Each search gets SECONDS
# (600) and 8 GB. docs/benchmarks.md has the results.
#
#   tools/toolchain/with spin tools/bench/proofs.sh [SECONDS]
#
# PHI names the command to measure, and ONLY is a regular expression that picks among the settings.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/../.."
# shellcheck source=tools/bench/spin.sh
source tools/bench/spin.sh
[[ -n ${PHI:-} ]] || tools/bazel build //tools:phi >&2
seconds=${1:-600} megabytes=8000
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# row SETTING SEARCH STATES BEGAN KILOBYTES RESULT
row() {
  awk -v setting="$1" -v search="$2" -v states="$3" -v began="$4" -v now="$EPOCHREALTIME" \
    -v kilobytes="$5" -v result="$6" 'BEGIN {
      printf "| `%s` | %s | %d | %.2f | %d | %s |\n", setting, search, states, now - began,
        kilobytes / 1024, result }'
}

number() { grep -oE "\"$1\":[0-9]+" "$work/report" | head -n 1 | cut -d: -f2; }

# by_phi SETTING SEARCH [FLAG...]
by_phi() {
  local began=$EPOCHREALTIME flags result=holds
  read -ra flags <<<"$1"
  "${PHI:-bazel-bin/tools/phi}" check "${flags[@]}" "${@:3}" --safety --seconds "$seconds" \
    --max-memory "$megabytes" --json --out "$work/out" >"$work/report" 2>"$work/log" || {
    (($? == 3)) || { cat "$work/log" "$work/report" >&2 && exit 1; }
    result=incomplete
  }
  row "$1" "$2" "$(number states)" "$began" "$(number kilobytes)" "$result"
}

# by_spin SETTING MODEL DEFINITION. When it is interrupted, pan says how far it has come.
by_spin() {
  local began result=holds
  PAN_FLAGS="-DMEMLIM=$megabytes" spin_build "tools/bench/$2.pml" "$work/spin" "$3"
  began=$EPOCHREALTIME
  (cd "$work/spin" && timeout -s INT "$seconds" ./pan -E -m1000000 -w26 >../report) || true
  grep -q 'errors: 0' "$work/report" || { cat "$work/report" >&2 && exit 1; }
  ! grep -qE 'too small|not completed' "$work/report" || result=incomplete
  row "$1" SPIN "$(awk '/states, stored/ { printf "%.0f", $1 }' "$work/report")" "$began" \
    "$(awk '/total actual memory usage/ { printf "%.0f", $1 * 1024 }' "$work/report")" "$result"
}

# measure SETTING [MODEL DEFINITION]. Without a model, the others fail at a smaller setting already.
measure() {
  [[ $1 =~ ${ONLY:-.} ]] || return 0
  by_phi "$1" monotonic
  (($# > 1)) || return 0
  by_phi "$1" plain --no-reduction --max-writes 32 --max-timers 32
  by_spin "$@"
}

echo '| setting | search | states | seconds | MB | result |'
echo '|---|---|---:|---:|---:|---|'
paxos='paxos --option max-ballot=3' raft='raft --option max-log=2'
measure "$paxos --option restarts=0" paxos -DN=3
measure "$paxos --option restarts=0 --processes 5" paxos -DN=5
measure "$paxos --option restarts=unlimited"
measure "$raft --option max-term=3 --option restarts=0" raft -DT=3
measure "$raft --option max-term=5 --option restarts=0"
measure "raft --option max-log=3 --option max-term=4 --option restarts=0"
measure "$raft --option max-term=3 --option restarts=unlimited"
measure "abd --option calls=2 --option restarts=2" abd -DR=2
measure "abd --option calls=3 --option restarts=0"
measure "abd --option calls=3 --option restarts=1"
kv='kv --option reads=read-index --option max-held=1 --option requests=0 --option retries=0 --option disk-errors=0'
measure "$kv --option max-term=2 --option max-log=2 --option calls=0 --option restarts=1"
kv+=' --property linearizable --option max-log=3 --option restarts=0'
measure "$kv --option max-term=2 --option calls=1"
measure "$kv --option max-term=1 --option calls=2"
