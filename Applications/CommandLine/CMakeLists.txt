add_executable(sonoweave)
sono_add_sources(sonoweave "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(sonoweave PRIVATE SonoweaveCommands)
target_compile_options(sonoweave PRIVATE -O1)
