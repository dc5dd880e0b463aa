cmake_minimum_required(VERSION 3.25)
project(Sonoweave VERSION 0.1.0 LANGUAGES C CXX)

option(BUILD_TESTING "Build the tests and the benchmarks" ON)

include(CMake/Compiler.cmake)
include(CMake/Dependencies.cmake)
include(CMake/Targets.cmake)

add_subdirectory(Modules)
add_subdirectory(Acquisition)
add_subdirectory(Applications/CommandLine)

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(Testing)
  add_subdirectory(Benchmarks)
endif()
