# Other projects' libraries, which only the suite needs. One that is missing stops only what uses it.
#
# They get names of ours, since a project may go on to define fmt::fmt or GTest::gtest itself.

# Sets `found` to a target with that header and those libraries, or to nothing.
function(_phi_find_files name header)
  set(found "" PARENT_SCOPE)
  find_path(PHI_${name}_INCLUDE_DIR "${header}")
  mark_as_advanced(PHI_${name}_INCLUDE_DIR)
  set(files "")
  foreach(library IN LISTS ARGN)
    find_library(PHI_${library}_LIBRARY ${library})
    mark_as_advanced(PHI_${library}_LIBRARY)
    list(APPEND files "${PHI_${library}_LIBRARY}")
  endforeach()
  if(PHI_${name}_INCLUDE_DIR AND NOT files MATCHES "-NOTFOUND")
    add_library(phi::_installed_${name} INTERFACE IMPORTED GLOBAL)
    target_include_directories(phi::_installed_${name} INTERFACE "${PHI_${name}_INCLUDE_DIR}")
    target_link_libraries(phi::_installed_${name} INTERFACE ${files})
    set(found phi::_installed_${name} PARENT_SCOPE)
  endif()
endfunction()

# Sets `variable` to all that those targets list in a property.
function(_phi_gather variable property)
  set(all "")
  foreach(target IN LISTS ARGN)
    get_property(values TARGET ${target} PROPERTY ${property})
    list(APPEND all ${values})
  endforeach()
  list(REMOVE_DUPLICATES all)
  set(${variable} "${all}" PARENT_SCOPE)
endfunction()

# Makes the target phi::_NAME. If the library is missing, its property PHI_MISSING names the package.
function(_phi_library name package)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "HEADER;TARGET" LIBRARIES)
  set(found "")
  _phi_find_library(${name})
  add_library(phi::_${name} INTERFACE IMPORTED GLOBAL)
  set_target_properties(phi::_${name} PROPERTIES PHI_LIBRARIES phi::_${name})
  if(NOT found)
    set_target_properties(phi::_${name} PROPERTIES PHI_MISSING ${package})
    # Whether anything uses phi::testing is not known yet, so the build has to say it.
    set(found phi::_absent_${name})
    add_library(${found} INTERFACE IMPORTED GLOBAL)
    add_custom_target(phi_needs_${name}
      COMMAND "${CMAKE_COMMAND}" -E echo "phi: the suite needs ${package}, which is missing. Install it,\
 or add its place to CMAKE_PREFIX_PATH, and run cmake again."
      COMMAND "${CMAKE_COMMAND}" -E false VERBATIM)
    add_dependencies(${found} phi_needs_${name})
  endif()
  if(name STREQUAL "gtest_main")
    # phi::testing works with any GoogleTest, also one that the project defines later.
    set(found "$<IF:$<TARGET_EXISTS:${arg_TARGET}>,${arg_TARGET},${found}>")
  endif()
  target_link_libraries(phi::_${name} INTERFACE "${found}")
endfunction()

_phi_library(absl libabsl-dev TARGET absl::flat_hash_map HEADER absl/container/flat_hash_map.h)
_phi_library(cli11 libcli11-dev TARGET CLI11::CLI11 HEADER CLI/CLI.hpp)
_phi_library(dw libdw-dev HEADER elfutils/libdwfl.h LIBRARIES dw)
_phi_library(fmt libfmt-dev TARGET fmt::fmt HEADER fmt/format.h LIBRARIES fmt)
_phi_library(gtest_main libgtest-dev TARGET GTest::gtest_main HEADER gtest/gtest.h LIBRARIES gtest_main gtest)
_phi_library(json nlohmann-json3-dev TARGET nlohmann_json::nlohmann_json HEADER nlohmann/json.hpp)
_phi_library(librapidcheck librapidcheck-dev TARGET rapidcheck HEADER rapidcheck.h LIBRARIES rapidcheck)
_phi_library(pugixml libpugixml-dev TARGET pugixml::pugixml HEADER pugixml.hpp LIBRARIES pugixml)
_phi_library(xxhash libxxhash-dev TARGET xxHash::xxhash HEADER xxhash.h LIBRARIES xxhash)
