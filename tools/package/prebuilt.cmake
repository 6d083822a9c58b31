# The suite, from the objects of the package. suite.cmake says what these functions are for.
cmake_policy(VERSION 3.21...3.25)

function(_phi_add_objects part)
  file(GLOB objects "${_phi_prefix}/lib/phi/${part}/*.o")
  add_library(phi_${part}_objects OBJECT IMPORTED GLOBAL)
  set_target_properties(phi_${part}_objects PROPERTIES IMPORTED_OBJECTS "${objects}")
endfunction()

# The objects fit the system's libraries, and no other copy that the project may have.
function(_phi_find_library name)
  if(NOT name STREQUAL "gtest_main")
    set(CMAKE_FIND_USE_CMAKE_PATH OFF)
    set(CMAKE_FIND_USE_CMAKE_ENVIRONMENT_PATH OFF)
    set(CMAKE_FIND_USE_SYSTEM_ENVIRONMENT_PATH OFF)
    set(CMAKE_FIND_USE_PACKAGE_ROOT_PATH OFF)
  endif()
  if(name STREQUAL "absl")
    file(STRINGS "${_phi_prefix}/lib/phi/libraries.txt" arg_LIBRARIES REGEX "^absl_")
  endif()
  if(arg_LIBRARIES)
    _phi_find_files(${name} "${arg_HEADER}" ${arg_LIBRARIES})
  else()
    # What is only headers is in the objects already.
    set(found phi::phi)
  endif()
  set(found "${found}" PARENT_SCOPE)
endfunction()

set(_phi_plan_header "${CMAKE_CURRENT_LIST_DIR}/plan.h")
set(_phi_templates "${CMAKE_CURRENT_LIST_DIR}")
include("${CMAKE_CURRENT_LIST_DIR}/suite.cmake")
