cmake_minimum_required(VERSION 3.25)
project(Sonoweave VERSION 0.1.0 LANGUAGES C CXX)

option(SONOWEAVE_VIEWER "Build sonoweave-view, which needs Qt" ON)
option(BUILD_TESTING "Build the tests and the benchmarks" ON)

set(CMAKE_INSTALL_DOCDIR share/doc/sonoweave CACHE PATH "The manual")
include(GNUInstallDirs)
include(CMake/Compiler.cmake)
include(CMake/Dependencies.cmake)
include(CMake/Targets.cmake)

configure_file(Applications/sonoVersion.h.in Applications/sonoVersion.h)

add_subdirectory(Modules)
add_subdirectory(Acquisition)
add_subdirectory(Applications/CommandLine)
if(SONOWEAVE_VIEWER)
  add_subdirectory(Applications/Viewer)
endif()

include(CMake/Install.cmake)

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(Testing)
  add_subdirectory(Benchmarks)
  add_subdirectory(Training)
endif()
