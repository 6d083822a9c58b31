#!/bin/bash
# Bugs behind one property stay apart in every command, and in the tests that phi_protocol makes.
set -euo pipefail
made=$PWD/props/cases
phi=$made/causes_phi
cd "$TEST_TMPDIR"
cp -L "$made"/testdata/twobugs-* .
export ASAN_OPTIONS=symbolize=0
unset TEST_RANDOM_SEED TEST_PREMATURE_EXIT_FILE TESTBRIDGE_TEST_ONLY RC_PARAMS XML_OUTPUT_FILE

fail() {
  cut -c1-1500 said
  echo "line ${BASH_LINENO[-2]}: $*"
  exit 1
}
# expect STATUS PROGRAM ARGUMENT...
expect() {
  local status=0
  "${@:2}" >said 2>&1 || status=$?
  ((status == $1)) || fail "status $status"
}
run() { expect "$1" "$phi" "${@:2}"; }
says() { grep -qE -- "$1" "${2:-said}" || fail "nothing matches '$1'"; }
lacks() { ! grep -qE -- "$1" said || fail "something matches '$1'"; }
# Prints the strings of that key in the last JSON, sorted.
values() { sed 's/\\"//g' said | { grep -oE "\"$1\":\"[^\"]*\"" || true; } | cut -d'"' -f4 | sort; }
same() { [[ $1 == "$2" ]] || fail "expected '$2', got '$1'"; }
# The last words of the findings' details are these.
shows() { same "$(values detail | sed 's/ after .*//; s/.* //' | sort | xargs)" "$*"; }
campaign() { run "$1" campaign "${@:2}" --runs 20000 --engine guided --seed 1 --jobs 1 --json; }

# shrink, promote and triage keep each bug.
for bug in a b c d; do
  run 0 shrink "twobugs-$bug.trace" --out shrunk.trace
  says "^# Violates intact: corrupted by bug $bug" shrunk.trace
  run 0 promote "twobugs-$bug.trace" --out "promoted-$bug"
  says "^# Violates intact: corrupted by bug $bug" "promoted-$bug"/*
done
run 1 triage twobugs-* --json
shows a b c d
same "$(values fingerprint | uniq | wc -l)" 4
run 1 triage twobugs-a.trace --json
# The first release gave a and b this one fingerprint.
a=$(values fingerprint) a_v1=v1-7fb014ef775b7032
run 1 triage twobugs-b.trace --json
b=$(values fingerprint)

# Every engine shows each bug, once.
for engine in random pct swarm guided rapidcheck libfuzzer; do
  run 1 fuzz twobugs --option bugs=ad --engine "$engine" --runs 5000 --json
  shows a d
done
run 1 fuzz twobugs --runs 20000 --json
shows a b
run 1 fuzz twobugs --option bugs=ac --runs 20000 --json
shows a c
for flag in --first --property=intact; do
  run 1 fuzz twobugs "$flag" --seconds 600 --json
  same "$(values detail | wc -l)" 1
done

# Pruning a corpus keeps an input for each bug.
run 1 fuzz twobugs --option bugs=ad --engine libfuzzer --runs 3000 --corpus inputs
run 0 corpus minimize inputs --json
says '"removed":[1-9]'
run 1 triage inputs --json
shows a d

# What is known of one bug does not hide the other, unless it is their property.
for known in "$a" twobugs-a.trace; do
  run 0 triage twobugs-a.trace --known "$known"
  run 1 triage twobugs-[ab].trace --known "$known"
  says '^known intact in 1 file'
  says '^VIOLATED intact in 1 file'
  rm -rf nightly
  campaign 1 nightly twobugs --known "$known"
  shows a b
  same "$(grep '^NEW' said)" 'NEW intact in twobugs n=2 f=0: corrupted by bug b'
  run 0 status nightly
  says '^1 finding to look at, and 1 of known'
done
campaign 0 nightly
shows
campaign 0 both --setting "twobugs : $a twobugs-b.trace"
shows a b
for known in intact "$a_v1"; do
  run 0 triage twobugs-[ab].trace --known "$known"
  campaign 0 "all-$known" twobugs --known "$known"
  shows a b
  run 0 status "all-$known"
  says '^0 findings to look at'
done
campaign 1 with-c twobugs --option bugs=ac
shows a c
grep -v deliver twobugs-a.trace >passing.trace
for known in intakt abort v2-123 passing.trace; do
  run 2 triage twobugs-a.trace --known "$known"
  says "$known"
done
campaign 2 other voices --known twobugs-a.trace
says 'no setting is of its protocol'

# A folder of the first release holds a, under a v1 fingerprint that b has too.
file=$(echo nightly/findings/*"$a"*)
sed "s/$a/$a_v1/" "$file" >"${file/$a/$a_v1}"
rm nightly/findings/*-v2-*
campaign 1 nightly twobugs
shows b

# The same holds however a bug is told.
stale() { printf 'protocol voices\noption way %s\n%s\nstart p1\nstart p2\n' "$1" "${2:-}" && printf 'deliver p1.%s to p2\n' 2 1 4; }
for way in string c-string throw abort; do
  run 1 fuzz voices --option way="$way" --runs 300 --engine random --out "$way" --json
  shows empty stale
  stale "$way" >"$way/long.trace"
  run 0 shrink "$way/long.trace" --out "$way/short.trace"
  says 'is stale'
  run 1 triage "$way" --json
  shows empty stale
done
stale sanitizer sanitized >sanitized.trace
run 0 shrink sanitized.trace --out shrunk.trace
says heap-buffer-overflow

# Calls with the same words stay apart, and moving them makes nothing new.
run 1 fuzz voices --option way=twins --runs 1000 --out twins
says 'for another reason, given at voices.cc:[0-9]+'
run 1 triage twins --json
fingerprints=$(values fingerprint) sites=$(values site)
same "$(uniq <<<"$sites" | wc -l)" 2
VOICES_MOVED=1 run 1 triage twins --json
same "$(values fingerprint)" "$fingerprints"
[[ $(values site) != "$sites" ]] || fail "the calls have not moved"
stale twins >twin.trace
run 1 triage twins --known twin.trace
says '^known sound'
campaign 1 twin-folder voices --option way=twins
same "$(values trace | uniq | wc -l)" 2
VOICES_MOVED=1 campaign 0 twin-folder

# The number of causes is bounded, and that is said.
run 1 fuzz voices --option way=many --runs 2000 --json
same "$(values detail | wc -l)" 16
says '"sound has failed for 16 reasons, which is the limit'
campaign 1 many voices --option way=many
same "$(values detail | wc -l)" 32
says '^Warning: sound has 32 causes'

# An empty pass is a warning.
for engine in guided libfuzzer; do
  run 0 fuzz voices --engine "$engine" --runs 100 --option requests=0
  says '^Warning: on_request never ran'
  run 0 fuzz voices --engine "$engine" --runs 100 --option requests=1 --json
  says '"warnings":\[\]'
done

# A trace that cannot be saved is printed. Not even root can write below a file.
for command in 'fuzz twobugs --runs 1000' 'check twobugs' 'shrink twobugs-b.trace'; do
  read -ra words <<<"$command"
  run 2 "${words[@]}" --out twobugs-a.trace/out
  says '^(VIOLATED )?intact: corrupted by bug'
  says '^deliver p1.5 to p2'
  [[ $(tail -n 1 said) == error:* ]] || fail "the error does not come last"
done

# The macro's `known` names causes too.
export TEST_UNDECLARED_OUTPUTS_DIR=$PWD
expect 1 "$made/twobugs_rapidcheck_test"
says 'FAILED  \] .*bugs_ab'
says "^Its cause is $b"
lacks "^Its cause is $a"
says 'OK \] .*bugs_ac'
says 'OK \] .*bugs_ad'
says '^v2-0000000000000000 is known to be violated, but that was not found'
expect 0 "$made/twobugs_exhaustive_test"
expect 77 "$made/twobugs_fuzzer" -seed=1 -runs=1000000 -error_exitcode=77
says '^# Violates intact: corrupted by bug b'
expect 0 "$made/twobugs_fuzzer" -seed=1 -runs=5000 --phi-known="$a,$b"

# The test that `promote` writes for b fails while b is there, and for no other bug.
corpus=props/cases/testdata/twobugs-b.trace
mkdir -p "${corpus%/*}"
cp promoted-b/* "$corpus"
expect 0 "$made/twobugs_corpus_test"
sed -i '/^# Violates/d' "$corpus"
expect 1 "$made/twobugs_corpus_test"
says 'ASSERTION FAILED: intact'
sed -i '/^deliver p1.[1-4]/d' "$corpus"
expect 0 "$made/twobugs_corpus_test"
sed '/^deliver p1.[1-4]/d' promoted-b/* >"$corpus"
expect 1 "$made/twobugs_corpus_test"
says "no longer for its cause $b"
sed '/^option bugs/d; s/^protocol twobugs/&\noption bugs a/' promoted-b/* >fixed.trace
run 0 replay fixed.trace
