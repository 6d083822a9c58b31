# shellcheck shell=bash
# For the tests that run the command of props/testing/tests/talker.h, which is their argument.
phi=$(readlink -f "$1")
cd "$TEST_TMPDIR" || exit

fail() {
  cat printed
  echo "FAILED at line ${BASH_LINENO[-2]}: $*"
  exit 1
}

# run STATUS ARGUMENT...: leaves both standard output and error in the file `printed`.
run() {
  local status=0
  "$phi" "${@:2}" >printed 2>&1 || status=$?
  ((status == $1)) || fail "status $status"
}

# says LINE...: these follow each other, though the first and the last may be parts of a line.
says() { [[ $(<printed) == *"$(printf '%s\n' "$@")"* ]] || fail "it does not say: $*"; }

# counts COUNT TEXT: that many lines hold the text.
counts() { (($(grep -cF -- "$2" printed) == $1)) || fail "'$2' is not there $1 times"; }

# trace FAULT STEP...: writes FAULT.trace.
trace() { printf '%s\n' 'format 2' 'protocol talker' 'faults 1' "option fault $1" "${@:2}" >"$1.trace"; }
