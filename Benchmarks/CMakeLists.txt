add_executable(sonoweave-benchmarks)
sono_add_sources(sonoweave-benchmarks "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(sonoweave-benchmarks PRIVATE SonoweaveReference Sonoweave::Phantom ITKIOMeta benchmark::benchmark)
