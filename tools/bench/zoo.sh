#!/usr/bin/env bash
# For each fault of the zoo and each engine: how long `phi fuzz --first` takes to find it from nothing,
# and how short the trace is. docs/benchmarks.md has the results.
#
#   tools/bench/zoo.sh [SECONDS [SEEDS [ENGINE...]]]
#
# SECONDS (60) bounds each search. A cell holds the medians over the seeds (5) that found the fault:
# "time / runs / steps". Steps are counted up to `settle`. PHI names the command, JOBS (1) is its
# --jobs, and ONLY is a regular expression that picks among the ids.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/../.."
seconds=${1:-60} seeds=${2:-5} engines=("${@:3}")
((${#engines[@]})) || engines=(guided swarm libfuzzer-fast libfuzzer rapidcheck random pct)
if [[ ! $seconds =~ ^[0-9.]+$ || ! $seeds =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 [SECONDS [SEEDS [ENGINE...]]]" >&2
  exit 2
fi
[[ -n ${PHI:-} ]] || tools/bazel build --define=phi_workers=true //tools:phi >&2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# median COLUMN
median() {
  cut -d' ' -f"$1" "$work/found" | sort -g | awk '{ all[NR] = $1 } END { print all[int(NR / 2) + 1] }'
}

# cell ID ENGINE
cell() {
  local seed json status found steps
  local finding='"trace":"([^"]+)","first_run":([0-9]+),"seconds":([-0-9.e]+)'
  : >"$work/found"
  for ((seed = 1; seed <= seeds; ++seed)); do
    status=0
    json=$("${PHI:-bazel-bin/tools/phi}" fuzz "${1%%-*}" --option "bug=$1" --first --engine "$2" --json \
      --seconds "$seconds" --seed "$seed" --jobs "${JOBS:-1}" --out "$work" 2>"$work/log") || status=$?
    ((status != 0)) || continue
    if [[ ! $json =~ $finding ]]; then
      cat "$work/log" >&2
      exit 2
    fi
    steps=$(sed '/^settle/q' "${BASH_REMATCH[1]}" |
      grep -cE '^([a-z-]+ p[0-9]|wait )')
    echo "${BASH_REMATCH[3]} ${BASH_REMATCH[2]} $steps" >>"$work/found"
  done
  found=$(wc -l <"$work/found")
  if ((found == 0)); then
    printf ' not found |'
    return
  fi
  printf ' %.0f ms / %d / %d' "$(median 1 | awk '{ print $1 * 1000 }')" "$(median 2)" "$(median 3)"
  ((found == seeds)) || printf ' (%d of %d)' "$found" "$seeds"
  printf ' |'
}

printf '| id |'
printf ' %s |' "${engines[@]}"
printf '\n|---|'
printf -- '---|%.0s' "${engines[@]}"
for witness in corpus/zoo/*.trace; do
  id=$(basename "$witness" .trace)
  [[ $id =~ ${ONLY:-.} ]] || continue
  printf '\n| %s |' "\`$id\`"
  for engine in "${engines[@]}"; do cell "$id" "$engine"; done
done
echo
