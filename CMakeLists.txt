# For projects that take phi by add_subdirectory or FetchContent. See docs/cmake.md.
cmake_minimum_required(VERSION 3.21...3.25)
project(phi LANGUAGES CXX)

include(tools/cmake/compile.cmake)
include(tools/cmake/suite.cmake)
