#!/usr/bin/env bash
# campaign_test.sh PHI: campaign, status, triage, promote and corpus, as a user strings them together.
set -euo pipefail
phi=$(readlink -f "$1")
cd "$(mktemp -d -p "${TEST_TMPDIR:-/tmp}")"
export TMPDIR=$PWD

# expect STATUS PATTERN ARGUMENT...
expect() {
  local status=0
  output=$("$phi" "${@:3}" 2>&1) || status=$?
  [[ $status == "$1" && $output =~ $2 ]] && return
  printf 'phi %s\nexpected status %s and /%s/, got %s:\n%s\n' "${*:3}" "$1" "$2" "$status" "$output" >&2
  exit 1
}
snapshot() { find "$1" -type f -printf '%p %i %T@ %s\n' | sort; }

few=(--runs 4000 --seed 1 --jobs 1 --engine guided)
expect 0 '"new":0,.*"property":"agreement","new":false' campaign known phi "${few[@]}" --json
expect 1 'NEW all-or-none' campaign c rb --option bug=rb-no-relay --option duplicates=1 "${few[@]}"
expect 0 '^1 setting: .* 0 new findings' campaign c "${few[@]}"
expect 0 '^\{"runs":8000,.*"known":false' status c --json
expect 0 'VIOLATED all-or-none.*replay c/findings/rb-' status c
expect 0 '"runs":50,' campaign instrumented 2pc --engine libfuzzer --runs 50 --jobs 1 --json
mkdir nights && cp -r c nights/monday
expect 1 '"passing":0,"unreadable":0,' triage nights --out nested --json
expect 2 'no campaign' status nowhere
expect 2 'unknown|expected' campaign bad --setting 'phi --faults x'
expect 2 'expected I/N' campaign bad --shard 2/2
[[ ! -e bad ]]

mkdir in
cp c/findings/* in/stuck
echo junk >in/junk
{ head -n 1 in/stuck && grep -v -e '^#' -e '^crash' -e '^deliver' -e '^lose' in/stuck; } >in/fixed
before=$(snapshot in)
for _ in once twice; do
  expect 1 '"property":"all-or-none","count":1,.*"passing":1,"unreadable":1,"fixed":1' \
    triage in --out in/groups --json
done
[[ $(snapshot in | grep -v in/groups/) == "$before" ]]
expect 1 all-or-none replay in/groups/*
expect 0 '1 fixed' triage in/fixed
expect 2 'cannot read missing' triage missing

expect 0 'corpus/regressions/rb-all-or-none-v2-.*rb-fixed-' promote in/stuck in/fixed
expect 1 '1 failing in 1 group, 1 passing' triage corpus/regressions
grep -q ^settle corpus/regressions/rb-fixed-*
expect 2 'in/junk:1' promote in/junk

"$phi" fuzz phi --runs 2000 --corpus big >/dev/null || true
expect 0 '"states":([0-9]+),"needed":([0-9]+)' corpus stats big --json
states=${BASH_REMATCH[1]} needed=${BASH_REMATCH[2]}
expect 0 "\"added\":$needed" corpus merge big --out merged --json
expect 0 '"added":0' corpus merge big --out merged --json
echo mine >big/README
expect 0 '"removed":[1-9].*"other_files":1' corpus minimize big --json
expect 0 "\"inputs\":$needed,.*\"states\":$states," corpus stats big --json
[[ -f big/README ]]
expect 2 'prunes its own' corpus minimize c
expect 2 'prunes its own' corpus minimize .
expect 2 'a corpus for each setting' corpus merge big --out c

# Neither a link's target, nor an artifact, nor the last input with a violation is superfluous.
mkdir links && ln -s "$PWD"/big/* links
cp "$(find big -name '[0-9a-f]*' -type f -print -quit)" big/crash-0
expect 0 '"removed":0' corpus minimize links big --json
"$phi" fuzz phi --runs 30000 --seed 1 --corpus failing >/dev/null || true
violated() {
  expect 1 '"property":"agreement"' triage failing --out "$1" --json
  grep -oE '"property":"[a-z0-9-]+"' <<<"$output" | sort -u
}
violated before >before.txt
expect 0 '"removed":[1-9]' corpus minimize failing --json
violated after | diff before.txt -

"$phi" fuzz phi --property agreement --out split >/dev/null || true
expect 0 'phi-lemma-4-v2-.* stands for 1 file' promote split --property lemma-4 --out kept
expect 1 'NEW all-or-none.*"new":1' campaign j rb --option bug=rb-no-relay "${few[@]}" --json
expect 0 '"unreached":1' campaign short --setting 2pc --setting 3pc --runs 1 --jobs 1 --json
