# shellcheck shell=bash
# The project of docs/cmake.md, for the checks that take phi in different ways. They set `root`.
: "${root:?}"

listing() { "$root/docs/tutorial/fixed/listing.sh" "$root/docs/$1" "$2"; }

# says TEXT COMMAND...: the command prints that, whatever its status. CMake wraps its errors.
says() {
  "${@:2}" >said 2>&1 || true
  [[ $(tr -s ' \n' ' ' <said) == *"$1"* ]] || die "expected '$1' of '${*:2}', not: $(<said)"
}

# refuses TEXT COMMAND...: it prints that, and fails.
refuses() {
  ! "${@:2}" >refusal 2>&1 || die "'${*:2}' did not fail: $(<refusal)"
  says "$1" cat refusal
}

build() { cmake --build build --parallel "$(nproc)" --target "$@" >built 2>&1 || { cat built && return 1; }; }

write_project() {
  listing tutorial.md election.h >text && mv text election.h
  listing cmake.md my_test.cc >text && mv text my_test.cc
  listing cmake.md CMakeLists.txt >text && mv text CMakeLists.txt
}

# take_phi_by LINE: in place of FetchContent.
take_phi_by() { sed -i -e "s|^FetchContent_MakeAvailable.*|$1|" -e '/FetchContent/d' CMakeLists.txt; }

# The project is built. Its own test finds the bug, gdb stops at the last step, and the page has that step.
follow_the_page() {
  local words line session=()
  read -ra words < <(listing cmake.md test | sed -n 's/^\$ //p')
  refuses 'VIOLATED one-leader' "${words[@]}"
  grep -E '^  10  p. gets .* a duplicate; decides leader' refusal
  listing cmake.md keep | bash -e

  while IFS= read -r line; do session+=(-ex "$line"); done < <(listing cmake.md gdb | sed -n 's/^(gdb) //p')
  read -ra words < <(listing cmake.md gdb | sed -n 's/^\$ gdb //p')
  gdb -batch -nx "${session[@]}" "${words[@]}" >session 2>&1
  [[ $(<session) == *'Stopped before step 10.'*'Voter::on_message'*'election.h:'*"\$1 = "* ]] ||
    die "gdb did not stop in step 10: $(<session)"

  listing cmake.md report | bash -e
  grep -q 'data-step="10"' election.html || die "the page lacks step 10"
}

# macro_tests_judge COUNT: that many searches fail for the bug. They pass once it is known, and so
# does the corpus.
macro_tests_judge() {
  refuses "$1 tests failed out of $1" ctest --test-dir build -L phi --output-on-failure
  says "To see it again: $PWD/build/election_phi replay" cat refusal
  sed -i 's/FUNCTION election/& KNOWN one-leader CORPUS corpus/' CMakeLists.txt
  cmake build >/dev/null
  build all
  says "0 tests failed out of $(($1 + 1))" ctest --test-dir build -L phi --output-on-failure
}
