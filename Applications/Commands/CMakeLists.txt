add_library(SonoweaveCommands STATIC)
sono_add_sources(SonoweaveCommands "${CMAKE_CURRENT_SOURCE_DIR}")
target_include_directories(SonoweaveCommands PUBLIC .)
target_link_libraries(SonoweaveCommands PUBLIC Sonoweave::Acquisition Sonoweave::Validation PRIVATE Boost::program_options)
target_compile_options(SonoweaveCommands PRIVATE -O1) # it only parses and calls, and so builds sooner
