#!/usr/bin/env bash
# How long `phi check --safety` takes to find each safety fault of raft, paxos and vr, with the same
# bounds for all faults of a protocol. docs/benchmarks.md has the results.
#
#   tools/bench/check_zoo.sh [SECONDS]
#
# SECONDS (60) bounds each search. PHI names the command, and ONLY is a regular expression that picks
# among the ids.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/../.."
[[ -n ${PHI:-} ]] || tools/bazel build //tools:phi >&2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
declare -A bounds=([raft]='max-term=4 max-log=2' [paxos]='max-ballot=12' [vr]='max-view=3 max-log=2')

echo '| id | seconds | result |'
echo '|---|---:|---|'
for witness in corpus/zoo/{raft,paxos,vr}-*.trace; do
  id=$(basename "$witness" .trace)
  property=$(sed -nE '1s/^# Violates ([^:]+):.*/\1/p' "$witness")
  if [[ ! $id =~ ${ONLY:-.} ]] || grep -q '^settle' "$witness"; then continue; fi
  flags=(--option "bug=$id" --property "$property")
  for bound in ${bounds[${id%%-*}]}; do flags+=(--option "$bound"); done
  began=$EPOCHREALTIME status=0
  "${PHI:-bazel-bin/tools/phi}" check "${id%%-*}" "${flags[@]}" --safety --seconds "${1:-60}" \
    --max-memory 8000 --out "$work" >"$work/log" 2>&1 || status=$?
  case $status in
    0) result='holds within the bounds' ;;
    1) result=violated ;;
    3) result=incomplete ;;
    *) cat "$work/log" >&2 && exit 2 ;;
  esac
  awk -v id="$id" -v began="$began" -v now="$EPOCHREALTIME" -v result="$result" \
    'BEGIN { printf "| `%s` | %.1f | %s |\n", id, now - began, result }'
done
