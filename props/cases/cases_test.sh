#!/bin/bash
# Holds the checker and every engine to the answers of expected.txt.
set -euo pipefail
phi=$PWD/$1 expected=$PWD/$2
cd "$TEST_TMPDIR"
[[ -z ${TEST_SHARD_STATUS_FILE:-} ]] || touch "$TEST_SHARD_STATUS_FILE"

# Prints each answer that fits what the command did.
answers() {
  local json status=0
  json=$("$phi" "$@" --json 2>said) || status=$?
  echo "$json" >>said
  case $status in
    0)
      [[ $json == *'"warnings":[]'* ]] || echo warned
      [[ $1 == check ]] && echo holds || echo "not found"
      [[ $json != *'"proved":true'* ]] || echo proved
      ;;
    1)
      echo violated
      grep -oE '"property":"[a-z-]+"' <<<"$json" | cut -d'"' -f4
      ;;
    2) [[ $json == *'"error"'* ]] && ! grep -qE 'unknown (protocol|option|property)' said && echo refused ;;
    3) echo unknown ;;
  esac
}

# hold WANTED COMMAND...
hold() {
  local given
  given=$(answers "${@:2}" || true)
  grep -qxFf <(echo "${1// or /$'\n'}") <<<"$given" && return
  printf 'phi %s: expected %s, got %s\n%s\n\n' "${*:2}" "$1" "${given//$'\n'/, }" "$(cut -c1-600 said)" >&2
  failed=$((failed + 1))
}

failed=0 row=0
while IFS='|' read -r wanted command; do
  ((row++ % ${TEST_TOTAL_SHARDS:-1} == ${TEST_SHARD_INDEX:-0})) || continue
  read -ra words <<<"$command"
  if [[ ${words[0]} == check ]]; then
    hold "${wanted% }" "${words[@]}" --jobs 1 --max-states 2000000
    continue
  fi
  # A search for a bug ends when it has it, and so can be given more runs.
  [[ $wanted == not* || $wanted == warned* ]] && runs=100 || runs=1000000
  engines=(random pct swarm guided rapidcheck libfuzzer-fast)
  # These spend seconds in the fair suffix, which is the same under every engine.
  [[ ${words[1]} != sleeper ]] || engines=(guided)
  for engine in "${engines[@]}"; do
    hold "${wanted% }" "${words[@]}" --engine "$engine" --runs "$runs" --first
  done
done < <(grep -E '^[a-z]' "$expected")
((row > 0 && failed == 0))
