# Installs and exports phi::phi, so that a project can do the same with a library that links it.

include(GNUInstallDirs)
set(config "${CMAKE_INSTALL_LIBDIR}/cmake/phi")
file(STRINGS "${PROJECT_SOURCE_DIR}/tools/cli/main.cc" line REGEX "kVersion = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" VERSION "${line}")
configure_file("${CMAKE_CURRENT_LIST_DIR}/phi-config-version.cmake" phi-config-version.cmake @ONLY)
file(CONFIGURE OUTPUT phi-config.cmake @ONLY CONTENT [[
include(CMakeFindDependencyMacro)
find_dependency(Threads)
include("${CMAKE_CURRENT_LIST_DIR}/phi-targets.cmake")
]])

install(TARGETS phi_library EXPORT phi-targets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(DIRECTORY lib/ DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/phi" FILES_MATCHING PATTERN "*.h"
  PATTERN testing.h EXCLUDE PATTERN tests EXCLUDE)
install(EXPORT phi-targets NAMESPACE phi:: DESTINATION "${config}")
install(FILES "${PROJECT_BINARY_DIR}/phi-config.cmake" "${PROJECT_BINARY_DIR}/phi-config-version.cmake"
  DESTINATION "${config}")
export(EXPORT phi-targets NAMESPACE phi::)
