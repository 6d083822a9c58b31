#!/usr/bin/env bash
# The simulator's steps a second beside SPIN's transitions a second, on Φ at n=4 and one core, and
# the runs a second of each engine, of raft and of kv. It takes about two minutes and 2 GB.
#
#   tools/toolchain/with spin tools/bench/steps.sh
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/../.."
# shellcheck source=tools/bench/spin.sh
source tools/bench/spin.sh
tools/bazel build --define=phi_workers=true //tools:phi //tools/bench:steps >&2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

deliveries() {
  bazel-bin/tools/bench/steps --benchmark_filter=/4/ --benchmark_repetitions=21 --benchmark_format=json |
    awk -F'[:,]' '/_median/ { found = 1 } found && /"deliveries"/ && !told++ { print $2 }'
}

spin_build tools/bench/phi.pml "$work" -DN=4
# Before and after SPIN, since the speed of a shared machine drifts.
before=$(deliveries)
spin_run "$work" -E -w26
after=$(deliveries)
awk -v transitions="$spin_transitions" -v seconds="$spin_seconds" -v before="$before" -v after="$after" 'BEGIN {
  theirs = transitions / seconds
  ours = (before + after) / 2
  printf "SPIN: %.0f transitions in %.1f s, %.2f million a second\n", transitions, seconds, theirs / 1e6
  printf "phi: %.2f million first deliveries a second, %.1f times as many\n", ours / 1e6, ours / theirs
}'

for engine in random pct swarm guided rapidcheck libfuzzer-fast libfuzzer; do
  # Status 1 says that it found what is known to be there.
  bazel-bin/tools/phi fuzz phi --processes 4 --engine "$engine" --seconds 3 --out "$work" >"$work/said" ||
    (($? == 1))
  grep 'a second' "$work/said"
done

for protocol in raft kv; do
  bazel-bin/tools/phi fuzz "$protocol" --seconds 5 --json --out "$work" |
    grep -oE '"(runs|steps|seconds)":[0-9.]+' | cut -d: -f2 | paste -s |
    awk -v name="$protocol" '{ printf "%s, engine guided: %.0f runs and %.0f steps a second\n", name, $1 / $3, $2 / $3 }'
done
