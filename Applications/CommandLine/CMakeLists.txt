add_executable(sonoweave)
sono_add_sources(sonoweave "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(sonoweave PRIVATE
  Sonoweave::Acquisition Sonoweave::Calibration Sonoweave::Compounding Sonoweave::Fusion Sonoweave::IO Sonoweave::SliceAlignment
  Sonoweave::Preprocessing Sonoweave::Validation Sonoweave::Vessel Sonoweave::VolumeRegistration
  Sonoweave::Pullback Sonoweave::Report Sonoweave::Sensorless Boost::program_options nlohmann_json::nlohmann_json)
target_include_directories(sonoweave PRIVATE "${PROJECT_BINARY_DIR}/Applications")
