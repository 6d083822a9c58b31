#!/usr/bin/env bash
# What the release has stored still opens. data/README.md says how each file was made.
# shellcheck source=props/release/common.sh
source props/release/common.sh

# Prints the values of the last JSON that a later release must repeat. The wording of a violation
# may change, and an object may gain keys, so neither is among them.
lasting() { grep -vE '^\.details|^[^ ]* object ' values || true; }

# Each trace replays to the same outputs, violations and ending.
replay_as_recorded() {
  local file status
  for file; do
    grep -F "\"file\":\"$file\"" replayed.jsonl | "$flatten" >values || fail "$file has no record"
    lasting >wanted
    if [[ $(value .violated) == '[]' ]]; then status=0; else status=1; fi
    json "$status" replay "$file"
    includes wanted values
  done
}

# The campaign's folder is read whole: counters, history, findings and their fingerprints.
status_as_recorded() {
  "$flatten" <status.json >values
  lasting | grep -v '^[^ ]* array ' >wanted
  runs=$(value .runs)
  json 0 status campaign
  includes wanted values
}

replay_as_recorded traces/* triaged/*

# A triaged trace, with its v1 cause, is still a finding and neither stale nor fixed.
json 1 triage triaged --out again
has '.groups[].property' agreement
has '.groups[].property' termination
has .passing 0
has .unreadable 0

# Their v1 fingerprints still name their causes.
stored=(v1-48f07fb04cf5e7d1 v1-9625d38fcc58e0cb)
json 1 triage triaged --out again --known "${stored[0]}" --known lemma-2 --known lemma-4
has '.groups[].known' true
json 0 triage triaged --out again --known "${stored[0]}" --known "${stored[1]}" --known lemma-2 --known lemma-4

# A schedule may come to stand for another run, but it runs, and in the setting that it names.
json '[01]' triage schedules/phi-* --out again
has .unreadable 0
(($(value .passing) + $(value '.groups[].files[]' | wc -l) == 8)) || fail "not all 8 are run"
json 0 triage schedules/raft-* --out again
has .passing 6
json 0 corpus stats schedules
has '.settings[].inputs' 8
has '.settings[].inputs' 6
has .other_files 0
for engine in guided libfuzzer; do
  run 0 fuzz raft --engine "$engine" --corpus "schedules/raft-$engine" --runs 20
done

status_as_recorded
json 1 triage campaign --out again
has '.groups[].property' all-or-none
has '.groups[].property' termination
has .unreadable 0
json 0 report campaign --out campaign.html
has .failing 2

# It resumes the settings that were named, and adds to their counters. Each bug there has one cause,
# so whatever the search meets is stored already.
resume=(--runs 3000 --engine guided --seed 1 --jobs 1)
rb=(rb --option bug=rb-no-relay)
cp -R campaign killed
cp -R campaign emptied
json 0 campaign campaign "${resume[@]}"
has .targets 3
added=$(value .runs)
json 0 campaign campaign "${rb[@]}" "${resume[@]}"
has .new 0
added=$((added + $(value .runs)))
json 0 status campaign
((added > 0)) || fail "the campaign makes no run"
has .runs $((runs + added))
(($(value '.targets[].setting' | wc -l) == 3)) || fail "a stored setting is taken for another"
grep -E '^\.(findings\[\]\.(fingerprint|found_at|known)|targets\[\]\.known)' wanted >kept
includes kept values

# The same search does meet that bug, and calls it new if the folder lacks it.
rm emptied/findings/rb-*
json 1 campaign emptied "${rb[@]}" "${resume[@]}"
has .new 1

# What a killed campaign had yet to report, the next one does.
cp -R outboxes killed
json 1 campaign killed phi-lattice --runs 20 --engine guided --seed 1 --jobs 1
has '.findings[].fingerprint' v1-76e80aceeb148914

# library_test.cc joins these segments.
"$flatten" <segments.json >values
lasting | grep -v '^[^ ]* array ' >wanted
json 0 segments --directory segments
includes wanted values
[[ -z $(value '.segments[].problem') ]] || fail "a segment cannot be used"

cd d4861da
replay_as_recorded traces/* campaign/findings/*
status_as_recorded

# The default of disk errors has changed, and with that the flags of kv. It is still the same target.
json '[01]' campaign campaign kv --option bug=kv-torn-tail "${resume[@]}"
json 0 status campaign
has .runs $((runs + 3000))
(($(value '.targets[].setting' | wc -l) == 2)) || fail "a stored setting is taken for another"
