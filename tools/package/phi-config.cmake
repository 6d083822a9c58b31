# find_package(phi) gives the targets phi::phi, phi::testing and phi::check, and the function phi_add_protocol.
include(CMakeFindDependencyMacro)
find_dependency(Threads)

# The real path, since /lib may be a link to /usr/lib.
get_filename_component(_phi_here "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
get_filename_component(_phi_prefix "${_phi_here}/../../.." ABSOLUTE)

if(NOT TARGET phi::phi)
  add_library(phi::phi STATIC IMPORTED)
  set_target_properties(phi::phi PROPERTIES
    IMPORTED_LOCATION "${_phi_prefix}/lib/libphi.a"
    IMPORTED_LINK_INTERFACE_LANGUAGES CXX
    INTERFACE_COMPILE_FEATURES cxx_std_20
    INTERFACE_INCLUDE_DIRECTORIES "${_phi_prefix}/include"
    INTERFACE_LINK_LIBRARIES Threads::Threads)
endif()

if(CMAKE_VERSION VERSION_LESS 3.21)
  message(STATUS "phi: phi::testing and phi_add_protocol need CMake 3.21, so there is only phi::phi.")
elseif(NOT TARGET phi::testing)
  include("${_phi_here}/prebuilt.cmake")
endif()

unset(_phi_here)
unset(_phi_prefix)
