#!/usr/bin/env bash
# Each Bazel target that the release's docs name is still there, and phi_protocol takes the same
# arguments and makes the same targets. It compiles nothing.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/../.."
here=//props/release

fail() {
  echo "FAILED: $*" >&2
  exit 1
}
query() { tools/bazel query --noshow_progress --ui_event_filters=-info --noimplicit_deps "$1" | sort; }

# same WHAT QUERY LABEL...: the query gives just these labels.
same() {
  local found
  found=$(query "$2") || fail "$1"
  diff <(printf '%s\n' "${@:3}" | sort) - <<<"$found" || fail "$1"
  echo "ok $1"
}

programs=(
  //docs/examples:{agree,ordered_log,shared_store,transaction}
  //fuzz/{libraft,mutants}:phi
  //fuzz/targets:{agreement,coin,lattice,phi,raft,trace}_fuzzer
  //tools/bench/runtime:runtime
  //tools/bench:{coin_rounds,engines}
  //tools/package:package
  //tools/run:soak
)
tests=(
  //docs/tutorial:election_test
  //lib/shm:shm_test
  //props:{props,verdicts}_test
  //tools/slurm:slurm_test
)
public=(//lib:{phi,protocol} //fuzz/check:check //props:testing //tools:phi)
same "the documented targets exist" "set(${programs[*]} ${tests[*]} ${public[*]})" \
  "${programs[@]}" "${tests[@]}" "${public[@]}"
# `bazel test` follows neither an alias nor a library, so a test that moves leaves a test_suite.
same "the tests are tests" "kind('_test rule|test_suite', set(${tests[*]}))" "${tests[@]}"
# A package of another workspace is in no one's list, and so sees only what is public.
same "the public targets are public" "visible(@bazel_tools//tools/cpp:toolchain_type, set(${public[*]}))" \
  "${public[@]}"

grep -qE '^(def phi_dependencies\(|phi_dependencies = )' tools/workspace.bzl ||
  fail "tools/workspace.bzl lacks phi_dependencies"
for script in tools/{bazel,coverage,toolchain/with,slurm/with_cluster}; do
  [[ -x $script ]] || fail "$script is no program"
done
[[ -f tools/slurm/campaign.sbatch ]] || fail "tools/slurm/campaign.sbatch is gone"

all=$here:every_argument
four=("$all"_{libfuzzer,rapidcheck,exhaustive,corpus}_test)
made=("$all"{,_phi,_phi-worker,_fuzzer,_test} "${four[@]}")
same "the suite has four tests" "tests(${all}_test)" "${four[@]}"
same "without a corpus there is no corpus test" "tests($here:gather_test)" \
  "$here":gather_{libfuzzer,rapidcheck,exhaustive}_test
same "exhaustive = [] leaves that test out" "tests($here:no_proof_test)" \
  "$here":no_proof_{libfuzzer,rapidcheck}_test
same "other arguments go to the tests" "attr(shard_count, 2, attr(size, medium, $here:all))" "${four[@]}"
same "tags and visibility go to all targets" \
  "visible(//props:props_test, attr(tags, manual, set(${made[*]})))" "${made[@]}"
same "deps are linked" "deps(${all}_phi) intersect //lib:phi" //lib:phi

tools/bazel build --nobuild --noshow_progress --ui_event_filters=-info \
  --experimental_convenience_symlinks=ignore "${made[@]}" "$here":{gather,no_proof}_{phi,fuzzer,test} ||
  fail "the targets of phi_protocol do not analyse"
echo "ok the targets of phi_protocol analyse"
