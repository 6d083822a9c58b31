#!/usr/bin/env bash
# How long `phi triage` takes for folders of unshrunk failing runs, and how many groups they make.
# docs/benchmarks.md has the results.
#
#   tools/bench/triage.sh [COUNT]
#
# COUNT (10000) is the size of the middle folder. PHI and MAKE_FAILURES name the programs.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/../.."
count=${1:-10000}
[[ -n ${PHI:-} ]] || tools/bazel build //tools:phi //fuzz/triage:make_failures >&2
phi=${PHI:-bazel-bin/tools/phi} make_failures=${MAKE_FAILURES:-bazel-bin/fuzz/triage/make_failures}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
TIMEFORMAT='%R %U %S'

# row TITLE COUNT PROPERTY plain|faults SETTING
row() {
  rm -rf "$work/in"
  "$make_failures" "$work/in" "${@:2}"
  { time "$phi" triage "$work/in" --out "$work/out" --json >"$work/json" 2>/dev/null || (($? == 1)); } 2>"$work/time"
  awk -v title="$1" -v files="$(find "$work/in" -type f | wc -l)" \
    -v groups="$(grep -o '"fingerprint"' "$work/json" | wc -l)" \
    '{ printf "| %s | %d | %d | %.1f s | %.2f ms |\n", title, files, groups, $1, 1000 * ($2 + $3) / files }' \
    "$work/time"
}

printf '| runs | traces | groups | time | CPU a trace |\n|---|---|---|---|---|\n'
for size in $((count / 4)) "$count" $((count * 4)); do
  row 'disagreements, n=3' "$size" agreement plain phi
done
row 'disagreements, n=5' "$count" agreement plain 'phi --processes 5'
row 'stuck, n=3, with faults' "$count" termination faults phi
# Plain random runs do not reach the faults after the first 20.
grep -m 20 -oE '"[a-z0-9-]+", *"[a-z-]+"' fuzz/zoo/common/bugs.cc | tr -d '",' | while read -r bug property; do
  row "$bug" $((count / 100)) "$property" faults "${bug%%-*} --option bug=$bug"
done
