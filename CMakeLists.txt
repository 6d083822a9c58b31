# For projects that take phi by add_subdirectory or FetchContent. See docs/cmake.md.
cmake_minimum_required(VERSION 3.21...3.25)
project(phi LANGUAGES CXX)

include(tools/cmake/compile.cmake)
include(tools/cmake/suite.cmake)

option(PHI_INSTALL "Install phi::phi and its headers with the project" ON)
if(PHI_INSTALL)
  include(tools/cmake/install.cmake)
endif()

# Where GNU libiconv is installed, as with conda-forge's compilers, its iconv.h hides the C library's.
find_library(PHI_iconv_LIBRARY iconv)
mark_as_advanced(PHI_iconv_LIBRARY)
if(PHI_iconv_LIBRARY)
  target_link_libraries(phi::_search INTERFACE "${PHI_iconv_LIBRARY}")
endif()
