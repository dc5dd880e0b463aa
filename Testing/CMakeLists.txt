include(GoogleTest)

# The benchmarks use this too.
add_library(SonoweaveReference STATIC)
sono_add_sources(SonoweaveReference "${CMAKE_CURRENT_SOURCE_DIR}/Reference")
target_include_directories(SonoweaveReference PUBLIC Reference)
target_link_libraries(SonoweaveReference PUBLIC Sonoweave::Compounding Sonoweave::IO)

# Tests compile in half the time without optimisation; the code that they test keeps it.
add_compile_options(-O0)
add_compile_definitions(GTEST_HAS_PTHREAD=1) # as GoogleTest defines it for its users; the precompiled header must agree
sono_add_precompiled(SonoweaveTestPrecompiled <gmock/gmock.h> <rapidcheck.h> <nlohmann/json.hpp>)

add_library(SonoweaveTestSupport STATIC)
sono_add_sources(SonoweaveTestSupport "${CMAKE_CURRENT_SOURCE_DIR}/Support")
target_include_directories(SonoweaveTestSupport PUBLIC Support)
target_link_libraries(SonoweaveTestSupport PUBLIC SonoweaveReference GTest::gmock rapidcheck nlohmann_json::nlohmann_json)

# sono_add_tests(FOLDER library...)
function(sono_add_tests folder)
  cmake_path(GET folder FILENAME name)
  add_executable(${name}Tests)
  sono_add_sources(${name}Tests "${CMAKE_CURRENT_SOURCE_DIR}/${folder}")
  target_link_libraries(${name}Tests PRIVATE SonoweaveTestSupport ${ARGN})
  set_target_properties(${name}Tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  gtest_discover_tests(${name}Tests TEST_PREFIX "${name}." DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES TIMEOUT 600)
endfunction()

sono_add_tests(Modules/Core)
sono_add_tests(Modules/IO ITKIOMeta ITKIONRRD ITKTransform dcmdata dcmjpeg dcmjpls oflog ofstd PkgConfig::FFmpeg PkgConfig::Hdf5
  PkgConfig::OpenJpeg)
target_sources(IOTests PRIVATE Fuzz/sonoFuzzTargets.cxx)
target_include_directories(IOTests PRIVATE Fuzz ../Modules/IO/src)
target_include_directories(IOTests SYSTEM PRIVATE ${OpenJpeg_INCLUDE_DIRS})
target_compile_definitions(IOTests PRIVATE SONOWEAVE_DATA="${PROJECT_SOURCE_DIR}/Data")
sono_add_tests(Modules/Preprocessing Sonoweave::Preprocessing)
sono_add_tests(Modules/Compounding Sonoweave::Preprocessing PkgConfig::Highway)
sono_add_tests(Modules/VolumeRegistration Sonoweave::VolumeRegistration)
sono_add_tests(Modules/SliceAlignment Sonoweave::SliceAlignment)
sono_add_tests(Modules/Fusion Sonoweave::Fusion Sonoweave::Validation)
sono_add_tests(Modules/Phantom Sonoweave::Phantom)
sono_add_tests(Modules/Validation Sonoweave::Validation)
sono_add_tests(Applications/CommandLine)
add_dependencies(CommandLineTests sonoweave)
target_compile_definitions(CommandLineTests PRIVATE SONOWEAVE_PROGRAM="$<TARGET_FILE:sonoweave>")
