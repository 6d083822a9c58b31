#!/usr/bin/env bash
# Searches each setting of the zoo with its fault off, and fails if anything is found.
#
#   tools/bench/zoo_sound.sh [SECONDS [FLAG...]]
#
# SECONDS (600) is for each of the 21 settings. The flags go to `phi fuzz`. PHI names the command,
# and ONLY is a regular expression that picks among the settings.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/../.."
[[ -n ${PHI:-} ]] || tools/bazel build //tools:phi >&2

status=0
for setting in raft "raft --option pre-vote=on" "raft --processes 5 --option pre-vote=on" \
  "raft --processes 5" paxos "paxos --processes "{4,5} vr "vr --processes 4" vrr "vrr --processes 5" \
  abd zab "zab --processes 5" isr readq 2pc 3pc rb kv "kv --processes 4"; do
  [[ $setting =~ ${ONLY:-.} ]] || continue
  read -ra flags <<<"$setting"
  "${PHI:-bazel-bin/tools/phi}" fuzz "${flags[@]}" --seconds "${1:-600}" "${@:2}" || status=$?
done
exit "$status"
