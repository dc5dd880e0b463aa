cmake_minimum_required(VERSION 3.25)
project(SmoothVolume LANGUAGES CXX)

find_package(Sonoweave 0.1 REQUIRED)

add_executable(smooth-volume SmoothVolume.cxx)
target_link_libraries(smooth-volume PRIVATE Sonoweave::Sonoweave)
