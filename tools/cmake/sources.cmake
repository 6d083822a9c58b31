# The sources of each part. They are Bazel's: .ci/checks/cmake fails if the two differ.

get_filename_component(_phi_root "${CMAKE_CURRENT_LIST_DIR}/../.." ABSOLUTE)
if(NOT CMAKE_SCRIPT_MODE_FILE)
  set(_phi_watch CONFIGURE_DEPENDS)
endif()

# Sets _phi_sources_PART to the files that match, less tests and those of an earlier part.
function(_phi_part_has part)
  list(TRANSFORM ARGN PREPEND "${_phi_root}/")
  file(GLOB files RELATIVE "${_phi_root}" ${_phi_watch} ${ARGN})
  list(FILTER files EXCLUDE REGEX "_test\\.cc$")
  list(REMOVE_ITEM files ${_phi_taken})
  set(_phi_taken ${_phi_taken} ${files} PARENT_SCOPE)
  set(_phi_sources_${part} ${files} PARENT_SCOPE)
  if(CMAKE_SCRIPT_MODE_FILE)
    foreach(file IN LISTS files)
      message(STATUS "${file}")
    endforeach()
  endif()
endfunction()

# Only phi's own tests and its own command have these.
set(_phi_taken lib/sim/toy_protocols.cc fuzz/triage/make_failures.cc fuzz/triage/sample.cc
  tools/cli/campaign_verdicts.cc tools/cli/segments.cc tools/cli/suite.cc)

_phi_part_has(library lib/apps/*.cc lib/core/*.cc lib/host/*.cc lib/phi/*.cc lib/shm/*.cc)
_phi_part_has(worker fuzz/engines/libfuzzer/any_target.cc)
_phi_part_has(entry_points fuzz/engines/libfuzzer/entry_points.cc fuzz/engines/libfuzzer/mutator.cc)
_phi_part_has(search lib/*/*.cc lib/check/*/*.cc lib/sim/*/*.cc fuzz/search/*.cc fuzz/triage/*.cc
  fuzz/engines/*.cc fuzz/engines/libfuzzer/*.cc props/harness/outputs.cc)
_phi_part_has(rapidcheck fuzz/engines/rapidcheck/*.cc)
_phi_part_has(testing props/testing/*.cc)
_phi_part_has(command fuzz/campaign/*.cc tools/cli/*.cc tools/console/*.cc tools/explore/*.cc
  tools/report/*.cc tools/run/*.cc)
_phi_part_has(harness props/harness/harness.cc)
_phi_part_has(fuzzer props/harness/fuzzer.cc)
foreach(kind libfuzzer rapidcheck exhaustive corpus)
  _phi_part_has(${kind}_test props/harness/${kind}.cc)
endforeach()
