# phi::testing, phi::check, and the parts from which phi_add_protocol links its programs.
#
# A checkout and the Debian package share this file. Each says where objects and libraries come from,
# by defining _phi_add_objects and _phi_find_library. Parts are objects and not archives, since
# engines, subcommands and kinds of step register themselves and nothing names them.

include("${CMAKE_CURRENT_LIST_DIR}/libraries.cmake")

# _phi_part(NAME NEED...): the target phi::_NAME. It needs other parts and libraries.
function(_phi_part name)
  list(TRANSFORM ARGN PREPEND phi::_ OUTPUT_VARIABLE needs)
  # Its objects wait for no other part, so all are compiled side by side.
  _phi_gather(libraries PHI_LIBRARIES ${needs})
  _phi_add_objects(${name} ${libraries})
  add_library(phi::_${name} INTERFACE IMPORTED GLOBAL)
  target_link_libraries(phi::_${name} INTERFACE "$<TARGET_OBJECTS:phi_${name}_objects>" ${needs} phi::phi)
  add_dependencies(phi::_${name} phi_${name}_objects)
  set_target_properties(phi::_${name} PROPERTIES PHI_LIBRARIES "${libraries}")
endfunction()

_phi_part(search fmt xxhash)
_phi_part(entry_points search)
_phi_part(worker entry_points)
_phi_part(fuzzer entry_points)
_phi_part(checker search absl)
_phi_part(engines search dw)
_phi_part(rapidcheck search librapidcheck)
_phi_part(report engines json pugixml)
_phi_part(command report checker rapidcheck cli11)
_phi_part(testing engines checker gtest_main)
_phi_part(tests testing rapidcheck)

# Their users see no headers of the suite's libraries, which might hide the project's own.
add_library(phi::testing INTERFACE IMPORTED GLOBAL)
target_link_libraries(phi::testing INTERFACE $<LINK_ONLY:phi::_testing> phi::_gtest_main phi::phi)
add_library(phi::check INTERFACE IMPORTED GLOBAL)
target_link_libraries(phi::check INTERFACE $<LINK_ONLY:phi::_checker> phi::phi)

set_target_properties(phi::_command PROPERTIES
  PHI_PLAN_HEADER "${_phi_plan_header}" PHI_TEMPLATES "${_phi_templates}")
include("${CMAKE_CURRENT_LIST_DIR}/protocol.cmake")
