cmake_minimum_required(VERSION 3.25)
project(FuseSweeps LANGUAGES CXX)

# Takes an installed Sonoweave if there is one, and else builds it from its repository.
set(SONOWEAVE_REPOSITORY "" CACHE STRING "Its git URL")
include(FetchContent)
FetchContent_Declare(Sonoweave GIT_REPOSITORY "${SONOWEAVE_REPOSITORY}" GIT_TAG main FIND_PACKAGE_ARGS 0.1)
FetchContent_MakeAvailable(Sonoweave)

add_executable(fuse-sweeps FuseSweeps.cxx)
target_link_libraries(fuse-sweeps PRIVATE Sonoweave::Sonoweave)
