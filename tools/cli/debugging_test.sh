#!/usr/bin/env bash
# What `replay` shows of a protocol's log, of what it prints, and of its death.
set -uo pipefail
# shellcheck source=tools/cli/talker_test_common.sh
source tools/cli/talker_test_common.sh

trace early 'start p1' 'start p2' 'deliver p1.1 to p2' 'deliver p1.2 to p2'
run 0 replay early.trace
says '        log: sending 1 to {2}' '        log: sending 2 to {2}' '        log: all sent' '   2  p2 starts'
says '   3  p2 gets p1.1, 1' '        log: p1 says 1' '        | handling 1' '   4  p2 gets p1.2, 2 → decides 3'
counts 2 handling
run 0 replay early.trace --quiet
counts 0 handling
run 0 replay early.trace --json
says '{"step":4,"process":"p2","text":"p1 says 2"}],"printed":[{"step":3,"process":"p2","text":"handling 1\n"},'
counts 1 handling
run 0 replay early.trace --in-process
says '   3  p2 gets p1.1, 1' 'handling 1' '        log: p1 says 1' '   4  p2 gets p1.2, 2' 'handling 2' '        → decides 3'
counts 2 handling

# A process logs nothing after its crash point.
for point in 'before 1:1' 'after 1:1' 'before 2:2' 'after 2:2'; do
  trace none 'start p1' "crash p1 ${point%:*}"
  run 0 replay none.trace
  counts "${point#*:}" 'log: '
done

# A search never makes this line, and a story does.
trace costly 'start p1' 'start p2' 'deliver p1.1 to p2'
run 1 replay costly.trace
says 'p2 threw: the line was made'

# The assert is live, though this is an optimised build.
run 1 fuzz talker --option fault=assert --first --runs 10000 --out found
says "VIOLATED abort: p2 dies (Aborted): Assertion \`fault_ != \"assert\"' failed."
run 1 replay found/*.trace
says '   3  p2 gets p1.2, 2' '        log: p1 says 2' '        | handling 2'
counts 1 handling
says '        | Backtrace:' '        |   #0 phi::testing::Talker::stumble('
says "props/testing/tests/talker.h:$(grep -n 'assert(' "$OLDPWD/props/testing/tests/talker.h" | cut -d: -f1)" \
  '        |   #1 phi::testing::Talker::on_message('
counts 0 '#2'
run 1 replay found/*.trace --json
says '"last_words":"handling 2\n'
(ulimit -c 0 && run 134 replay found/*.trace --in-process) || exit
says '   3  p2 gets p1.2, 2' 'handling 2'

run 2 replay early.trace --break 5
says 'there is no step 5 to break at: it has 4'
run 2 replay early.trace --break 3
says 'needs a debugger'
run 2 replay early.trace --in-process --sanitize
trace none sanitized 'start p1'
run 3 replay none.trace --in-process
says 'this run had none'
