#!/usr/bin/env bash
# The command as a script sees it: each subcommand, flag, exit status and JSON key of the release.
# shellcheck source=props/release/common.sh
source props/release/common.sh

size=(--processes 3 --faults 1)
# A schedule without its first line has to be told its setting.
mkdir raw
for file in schedules/phi-guided/*; do tail -n +2 "$file" >"raw/${file##*/}"; done
told=(--protocol phi "${size[@]}" --option decide=highest --jobs 1)
echo 'no trace' >junk.trace

json 0 list
sed -n 's/^\.engines\[\] string /engine /p' values >names
for protocol in $(value '.protocols[].name'); do
  json 0 list "$protocol"
  grep -E '^[^ ]*\.(name|default|values\[\]|lowest|highest) ' values | grep -v '^\.protocols\[\]\.default' |
    sed "s/^\.protocols\[\]/$protocol /" >>names
done
includes names.txt names
run 0 --json list rb
says '"protocols"'

json 1 fuzz phi "${size[@]}" --option decide=two-phase --runs 100000 --seconds 600 --seed 2 \
  --property agreement --first --corpus grown --out found --jobs 1
has '.findings[].property' agreement
has .seed 2
run 1 replay "$(value '.findings[].trace')"
for engine in guided libfuzzer rapidcheck random pct swarm; do
  json 0 fuzz phi-lattice --engine "$engine" --runs 20
  has .engine "$engine"
  has '.not_found[]' comparability
done
# With no request, nothing can be delivered.
json 0 fuzz rb --option requests=0 --runs 20 --jobs all
has '.never_reached[]' all-deliver

json 1 check phi "${size[@]}" --option decide=highest --outcomes --out proofs --jobs 1
has .complete true
has .properties.agreement violated
has .properties.validity holds
has .sometimes.a-view-is-blended reached
run 1 replay proofs/phi-agreement-*.trace
json 0 check 2pc --property agreement --no-reduction --max-crashes 0 --max-writes 8 --max-timers 1 \
  --max-memory 1000 --seconds 600 --processes 2 --faults 1 --option duplicates=0
has .properties.agreement holds
has .bounds.crashes 0
json 3 check phi-coin --max-writes 3
has .bounds.writes 3
has .properties.termination unknown
json 3 check phi-coin --max-states 1
has .complete false
has .stopped_by states

json 1 replay traces/disagreement.trace traces/rb-no-relay.trace
json 2 replay junk.trace traces/stuck.trace
says junk.trace:1: said
has '.violated[]' termination
run 0 replay traces/no-format.trace --states
run 1 replay traces/disagreement.trace --quiet
says 'VIOLATED agreement'
run 1 replay traces/disagreement.trace --sanitize

json 0 shrink traces/disagreement.trace --property lemma-4 --out short.trace
has .property lemma-4
json 1 replay short.trace
has '.violated[]' lemma-4

for pair in 'html:<html' mermaid:sequenceDiagram 'shiviz:(?<clock>' 'itf:"phi-layout"' \
  'junit:<testsuite' 'sarif:"phiCause/v2"'; do
  json 0 report traces/disagreement.trace --format "${pair%%:*}" --out "report.${pair%%:*}"
  says "${pair#*:}" "$(value '.files[]')"
done
json 0 report traces/stuck.trace traces/coin.trace junk.trace --out mixed.html
has .traces 2
has .failing 1
has '.unreadable[].file' junk.trace

mkdir mixed
cp traces/{stuck,no-format}.trace junk.trace mixed
{ echo '# Violates agreement: once'; cat traces/no-format.trace; } >mixed/fixed.trace
sed 's/ input 1$/ input 5/' traces/crash-before-start.trace >mixed/stale.trace
json 1 triage mixed --out groups
has '.groups[].property' termination
has '.groups[].count' 1
has .passing 2
has .unreadable 2
has '.files.fixed[].file' mixed/fixed.trace
has '.files.stale[].file' mixed/stale.trace
has '.files.junk[].file' mixed/junk.trace
json '[01]' triage raw "${told[@]}" --sanitize --out groups
has .unreadable 0

json 0 promote traces/disagreement.trace --property lemma-4
has '.promoted[].fails' true
says '# Violates lemma-4' corpus/regressions/phi-lemma-4-*.trace
json 0 promote raw "${told[@]}" --sanitize --out promoted
has .errors '[]'
json 2 promote junk.trace

json 0 corpus stats raw "${told[@]}"
has '.settings[].inputs' "$(find raw -type f | wc -l)"
for action in merge minimize; do
  json 0 corpus "$action" schedules --out "$action"
  [[ -n $(ls "$action") ]] || fail "phi corpus $action writes nothing"
done
json 0 corpus minimize merge

echo 'phi-lattice # a comment' >settings
json 0 campaign nightly 2pc "${size[@]}" --option bug=2pc-coordinator-crash-blocks --known termination \
  --runs 2000 --seconds 600 --engine guided --seed 1 --corpus-limit 4 --jobs 1
has '.findings[].new' false
json 0 campaign sharded --setting rb --settings settings --shard 1/2 --runs 20 --engine libfuzzer \
  --seed 1 --jobs 1
has .targets 1
json 0 status campaign
run 0 status campaign --all
says 'known termination'

json 0 run phi-coin "${size[@]}" --instances 50 --kill 1 --seed 2 --cross-check --out ran
has .decided 50
has .killed 1
# Whether real processes disagree is up to their timing, so a finding's keys count only if they do.
json '[01]' run phi --option decide=two-phase --instances 2000 --out ran
if [[ $(value .findings) == '[]' ]]; then grep '^run \.findings\[\]' keys.txt >>keys; fi

install -m 600 junk.trace segments/phi.junk
json 0 segments --directory segments
json 0 segments coin --remove --directory segments
has '.segments[].state' removed
[[ ! -e segments/phi.coin && -e segments/phi.store ]] || fail "not just phi.coin is removed"

printf '%s\n' 'format 1' 'runs rapidcheck 500 limit 200000' 'exhaustive yes' \
  'phi --option quorum=own-required : termination' >verdicts
json 0 suite --verdicts verdicts --out judged --seed 1 --jobs 1
has .as_recorded true
sed -i 's/: termination/: none/' verdicts
json 1 suite --verdicts verdicts
has .as_recorded false

run 2 no-such-command
run 2 fuzz phi --no-such-flag
json 2 fuzz no-such-protocol
says no-such-protocol values

# The worker is looked for beside the command, then in ../libexec/phi, or where PHI_WORKER says.
worker=$(readlink -f "$phi")-worker
mkdir -p moved/{bin,libexec/phi}
cp "$phi" moved/bin/phi
phi=$PWD/moved/bin/phi
sanitized=(replay traces/no-format.trace --sanitize)
run 2 "${sanitized[@]}"
PHI_WORKER=$worker run 0 "${sanitized[@]}"
ln -s "$worker" moved/libexec/phi/phi-worker
run 0 "${sanitized[@]}"
PHI_WORKER=absent run 2 "${sanitized[@]}"

# Under `bazel run`, relative paths start where the user stands.
BUILD_WORKING_DIRECTORY=$PWD/traces run 1 replay stuck.trace

# Prints "COMMAND FLAG" for each flag of the help texts on standard input. Debian's CLI11 and
# conda-forge's lay them out differently.
flags() {
  awk '{ sub(/^Usage: /, "") } /^phi [a-z]/ { command = $2 }
    command && /^  (        )?--/ { print command, $1 }'
}
flags <help.txt >released-flags
for command in $(cut -d ' ' -f 1 released-flags | uniq); do
  run 0 "$command" -h
  run 0 "$command" --help
  flags <said >>listed-flags
  run 0 --help
  says "  $command "
done
includes released-flags listed-flags
# To be listed is not to work, so each must have been used above.
awk '{ for (i = 2; i <= NF; ++i) print $1, $i }' commands >used-flags
includes released-flags used-flags

includes keys.txt keys
