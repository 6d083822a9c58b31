# How phi::phi and the parts of the suite are compiled from source.

option(PHI_OPTIMIZE "Optimise phi's suite, whatever the build type" ON)

if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
  message(FATAL_ERROR "phi runs only on Linux.")
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12 OR
   CMAKE_CXX_COMPILER_ID STREQUAL "Clang" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 16)
  message(FATAL_ERROR "phi needs g++ 12 or clang 16 at least, and ${CMAKE_CXX_COMPILER} is of version "
    "${CMAKE_CXX_COMPILER_VERSION}. Name another in CXX, and configure in a new folder.")
endif()

set(_phi_root "${PROJECT_SOURCE_DIR}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${_phi_root}/tools/cmake/sources.txt")

# _phi_compile(TARGET TYPE PART...). Each part is compiled as one file, which halves the time. With
# CMake's own UNITY_BUILD, version 4 would link the objects of the single files, which it never makes.
function(_phi_compile target type)
  add_library(${target} ${type})
  foreach(part IN LISTS ARGN)
    file(STRINGS "${_phi_root}/tools/cmake/sources.txt" lines REGEX "^${part} ")
    list(TRANSFORM lines REPLACE "^${part} (.*)" "#include <\\1>\n")
    list(JOIN lines "" text)
    file(CONFIGURE OUTPUT ${part}.cc CONTENT "@text@" @ONLY)
    target_sources(${target} PRIVATE "${PROJECT_BINARY_DIR}/${part}.cc")
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD OFF CXX_CLANG_TIDY "")
  # Ahead of the project's own folders, which may have a lib/ or a tools/ too.
  target_include_directories(${target} BEFORE PRIVATE "${_phi_root}")
  target_include_directories(${target} SYSTEM PUBLIC "$<BUILD_INTERFACE:${_phi_root}/tools/include>")
  target_compile_features(${target} PUBLIC cxx_std_20)
  # The project's warnings are for its own code, and may be errors.
  target_compile_options(${target} PRIVATE -w)
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
    target_compile_options(${target} PRIVATE -mpopcnt)
  endif()
endfunction()

find_package(Threads REQUIRED)
_phi_compile(phi_library STATIC library protocol)
add_library(phi::phi ALIAS phi_library)
set_target_properties(phi_library PROPERTIES OUTPUT_NAME phi EXPORT_NAME phi POSITION_INDEPENDENT_CODE ON)
target_link_libraries(phi_library PUBLIC Threads::Threads)
if(PHI_OPTIMIZE)
  # Each step of a search goes through this part.
  set_source_files_properties("${PROJECT_BINARY_DIR}/protocol.cc" PROPERTIES COMPILE_OPTIONS -O2)
endif()

# The files of the HTML report, as the genrule of tools/report/BUILD embeds them.
function(_phi_embed_page output)
  file(GLOB files CONFIGURE_DEPENDS tools/report/*.css tools/report/*.html tools/report/*.js)
  list(FILTER files EXCLUDE REGEX "_test\\.js$")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  set(code "#include \"tools/report/page.h\"\n")
  foreach(file IN LISTS files)
    string(REGEX MATCH "/([^/])([^/]*)\\.([^/])([^/]*)$" name "${file}")
    string(TOUPPER "${CMAKE_MATCH_1}" stem)
    string(TOUPPER "${CMAKE_MATCH_3}" kind)
    set(name "k${stem}${CMAKE_MATCH_2}${kind}${CMAKE_MATCH_4}")
    file(READ "${file}" text)
    string(APPEND code "const std::string_view phi::report::page::${name} = R\"embedded(${text})embedded\";\n")
  endforeach()
  file(CONFIGURE OUTPUT "${output}" CONTENT "@code@" @ONLY)
endfunction()

# For suite.cmake: makes the object library phi_PART_objects, which is built only if it is used.
# The other arguments are the libraries whose headers it includes.
function(_phi_add_objects part)
  set(target phi_${part}_objects)
  _phi_compile(${target} OBJECT ${part})
  set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON)
  target_link_libraries(${target} PRIVATE ${ARGN})
  # Most of the time of a search goes into these parts. The others parse, print and wait.
  if(PHI_OPTIMIZE AND part MATCHES "^(search|checker|engines|rapidcheck|entry_points)$")
    target_compile_options(${target} PRIVATE -O2)
  elseif(PHI_OPTIMIZE AND part MATCHES "^(report|command)$")
    target_compile_options(${target} PRIVATE -O1)
  else()
    target_compile_options(${target} PRIVATE -O0 -U_FORTIFY_SOURCE)
  endif()
  target_compile_options(${target} PRIVATE -g0 -DNDEBUG)
  if(part STREQUAL "report")
    _phi_embed_page("${PROJECT_BINARY_DIR}/page.cc")
    target_sources(${target} PRIVATE "${PROJECT_BINARY_DIR}/page.cc")
  endif()
endfunction()

# For suite.cmake: sets `found` to what gives that library, or to nothing. The project's own copy
# comes first, so that a program does not hold two.
function(_phi_find_library name)
  if(name STREQUAL "absl" AND NOT TARGET absl::flat_hash_map)
    # Its list of libraries differs from one release to the next.
    find_package(absl CONFIG QUIET)
  endif()
  if(TARGET "${arg_TARGET}")
    set(found ${arg_TARGET} PARENT_SCOPE)
  elseif(NOT name STREQUAL "absl")
    _phi_find_files(${name} "${arg_HEADER}" ${arg_LIBRARIES})
    set(found "${found}" PARENT_SCOPE)
  endif()
endfunction()

set(_phi_plan_header "${_phi_root}/props/testing/macro/plan.h")
set(_phi_templates "${_phi_root}/tools/rules")
