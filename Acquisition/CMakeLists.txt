add_library(SonoweaveAcquisition STATIC)
add_library(Sonoweave::Acquisition ALIAS SonoweaveAcquisition)
sono_add_sources(SonoweaveAcquisition "${CMAKE_CURRENT_SOURCE_DIR}/src")
target_include_directories(SonoweaveAcquisition PUBLIC include)
target_link_libraries(SonoweaveAcquisition
  PUBLIC Sonoweave::Workflows
  PRIVATE Boost::headers PkgConfig::Isal pugixml::pugixml)
