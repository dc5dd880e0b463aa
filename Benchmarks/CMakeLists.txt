add_executable(sonoweave-benchmarks)
sono_add_sources(sonoweave-benchmarks "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(sonoweave-benchmarks PRIVATE SonoweaveReference Sonoweave::Acquisition Sonoweave::Validation
  ITKIOMeta ITKSmoothing benchmark::benchmark)
target_include_directories(sonoweave-benchmarks PRIVATE ../Modules/Compounding/src ../Modules/Preprocessing/src)
add_dependencies(sonoweave-benchmarks sonoweave)
target_compile_definitions(sonoweave-benchmarks PRIVATE SONOWEAVE_PROGRAM="$<TARGET_FILE:sonoweave>")
