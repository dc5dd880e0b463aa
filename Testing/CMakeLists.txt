include(GoogleTest)

# The benchmarks use this too.
add_library(SonoweaveReference STATIC)
sono_add_sources(SonoweaveReference "${CMAKE_CURRENT_SOURCE_DIR}/Reference")
target_include_directories(SonoweaveReference PUBLIC Reference)
target_link_libraries(SonoweaveReference PUBLIC Sonoweave::Compounding Sonoweave::IO)

# Tests compile in half the time without optimisation; the code that they test keeps it.
add_compile_options(-O0)
add_compile_options(-Wno-subobject-linkage) # GCC takes files that are compiled together for headers
add_compile_definitions(GTEST_HAS_PTHREAD=1) # as GoogleTest defines it for its users; the precompiled header must agree
sono_add_precompiled(SonoweaveTestPrecompiled <gmock/gmock.h> <rapidcheck.h> <nlohmann/json.hpp>)

add_library(SonoweaveTestSupport STATIC)
sono_add_sources(SonoweaveTestSupport "${CMAKE_CURRENT_SOURCE_DIR}/Support")
target_include_directories(SonoweaveTestSupport PUBLIC Support)
target_link_libraries(SonoweaveTestSupport PUBLIC SonoweaveReference GTest::gmock rapidcheck nlohmann_json::nlohmann_json)

set(longest_test_s 1200) # with only AVX2, the intervals of validate take minutes
if(SONOWEAVE_SANITIZE)
  set(longest_test_s 3600) # the sanitizers slow the code about 15 times
endif()

# sono_add_tests(FOLDER library...)
function(sono_add_tests folder)
  cmake_path(GET folder FILENAME name)
  add_executable(${name}Tests)
  sono_add_sources(${name}Tests "${CMAKE_CURRENT_SOURCE_DIR}/${folder}")
  target_link_libraries(${name}Tests PRIVATE SonoweaveTestSupport ${ARGN})
  set_target_properties(${name}Tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  gtest_discover_tests(${name}Tests TEST_PREFIX "${name}." DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES
    PROPERTIES TIMEOUT ${longest_test_s})
endfunction()

sono_add_tests(Modules/Core)
sono_add_tests(Modules/IO Sonoweave::Acquisition ITKIOMeta ITKIONRRD ITKTransform dcmdata dcmjpeg dcmjpls oflog ofstd PkgConfig::FFmpeg PkgConfig::Hdf5
  PkgConfig::Isal PkgConfig::OpenJpeg)
file(GLOB fuzz_targets CONFIGURE_DEPENDS Fuzz/*.cxx)
target_sources(IOTests PRIVATE ${fuzz_targets})
target_include_directories(IOTests PRIVATE Fuzz ../Modules/IO/src)
target_include_directories(IOTests SYSTEM PRIVATE ${OpenJpeg_INCLUDE_DIRS})
target_compile_definitions(IOTests PRIVATE SONOWEAVE_DATA="${PROJECT_SOURCE_DIR}/Data")
sono_add_tests(Modules/Preprocessing Sonoweave::Preprocessing)
sono_add_tests(Modules/Compounding Sonoweave::Preprocessing PkgConfig::Highway)
sono_add_tests(Modules/VolumeRegistration Sonoweave::VolumeRegistration)
sono_add_tests(Modules/SliceAlignment Sonoweave::SliceAlignment)
sono_add_tests(Modules/Fusion Sonoweave::Validation)
sono_add_tests(Modules/Phantom Sonoweave::Phantom)
sono_add_tests(Modules/Evaluation Sonoweave::Evaluation)
sono_add_tests(Modules/Gating Sonoweave::Gating Sonoweave::Phantom)
sono_add_tests(Modules/Calibration Sonoweave::Calibration Sonoweave::Phantom)
sono_add_tests(Modules/Refinement Sonoweave::Refinement)
sono_add_tests(Modules/Vessel Sonoweave::Vessel Sonoweave::Phantom)
target_include_directories(VesselTests PRIVATE ../Modules/Vessel/src)
sono_add_tests(Modules/Meshing Sonoweave::Meshing Sonoweave::Vessel)
target_include_directories(MeshingTests PRIVATE Modules/Vessel)
sono_add_tests(Modules/Sensorless Sonoweave::Sensorless Sonoweave::Evaluation)
sono_add_tests(Modules/Pullback Sonoweave::Pullback)
sono_add_tests(Modules/Workflows Sonoweave::Sonoweave)
find_library(OpenIGTLink_LIBRARY OpenIGTLink REQUIRED)
find_path(OpenIGTLink_INCLUDE_DIR igtlClientSocket.h PATH_SUFFIXES openigtlink igtl REQUIRED)
sono_add_tests(Acquisition Sonoweave::Acquisition Sonoweave::Phantom ${OpenIGTLink_LIBRARY})
target_include_directories(AcquisitionTests PRIVATE ../Acquisition/src)
target_include_directories(AcquisitionTests SYSTEM PRIVATE ${OpenIGTLink_INCLUDE_DIR})
itk_module_load(ITKIOGDCM) # as an independent reader of the DICOM that we write
sono_add_tests(Applications/CommandLine Sonoweave::Acquisition Sonoweave::Validation ${ITKIOGDCM_LIBRARIES} dcmdata ofstd)
add_dependencies(CommandLineTests sonoweave)
math(EXPR longest_run_s "${longest_test_s} - 100") # the test must live to stop a run that hangs
target_compile_definitions(CommandLineTests PRIVATE SONOWEAVE_PROGRAM="$<TARGET_FILE:sonoweave>"
  SONOWEAVE_LONGEST_RUN_S=${longest_run_s})

if(SONOWEAVE_VIEWER)
  find_package(Qt5 REQUIRED COMPONENTS Test)
  add_executable(ViewerTests Applications/Viewer/sonoViewerTest.cxx)
  target_link_libraries(ViewerTests PRIVATE SonoweaveTestSupport SonoweaveViewer Qt5::Test)
  add_dependencies(ViewerTests sonoweave)
  target_compile_definitions(ViewerTests PRIVATE SONOWEAVE_PROGRAM="$<TARGET_FILE:sonoweave>")
  set_target_properties(ViewerTests PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  add_test(NAME Viewer COMMAND xvfb-run -a -s "-screen 0 1600x1000x24" $<TARGET_FILE:ViewerTests>)
  # D-Bus and the OpenGL driver keep some memory when the program exits.
  set_tests_properties(Viewer PROPERTIES TIMEOUT ${longest_test_s} PROCESSORS 2 ENVIRONMENT ASAN_OPTIONS=detect_leaks=0)
endif()

if(SONOWEAVE_PYTHON)
  add_test(NAME Python COMMAND Python3::Interpreter -B -m pytest -q -p no:cacheprovider "${CMAKE_CURRENT_SOURCE_DIR}/Applications/Python")
  set_tests_properties(Python PROPERTIES TIMEOUT ${longest_test_s} LABELS python
    ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;SONOWEAVE_PROGRAM=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/sonoweave")
  if(SONOWEAVE_SANITIZE MATCHES address)
    # The interpreter is not instrumented, so the sanitizer must be loaded ahead of it. It frees little when it exits.
    # The sanitizer then loads the plug-ins itself, without the module's run path.
    execute_process(COMMAND "${CMAKE_CXX_COMPILER}" -print-file-name=libasan.so OUTPUT_VARIABLE runtime
      OUTPUT_STRIP_TRAILING_WHITESPACE)
    set_property(TEST Python APPEND PROPERTY ENVIRONMENT "LD_PRELOAD=${runtime}:libstdc++.so.6" ASAN_OPTIONS=detect_leaks=0
      "LD_LIBRARY_PATH=${CMAKE_LIBRARY_OUTPUT_DIRECTORY}")
  endif()
  add_test(NAME Shipping.python
    COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/Shipping/python" "${PROJECT_SOURCE_DIR}" "${PROJECT_BINARY_DIR}" "${Python3_EXECUTABLE}")
  set_tests_properties(Shipping.python PROPERTIES TIMEOUT 600 LABELS shipping)
endif()

# These have builds of their own, and are named here so that the lint reads them.
add_library(SonoweaveLinted OBJECT EXCLUDE_FROM_ALL ../Examples/SmoothVolume/SmoothVolume.cxx
  ../Examples/FuseSweeps/FuseSweeps.cxx Fuzz/Driver/sonoFuzzDriver.cxx)
set_target_properties(SonoweaveLinted PROPERTIES UNITY_BUILD OFF)
target_include_directories(SonoweaveLinted PRIVATE Fuzz)
target_link_libraries(SonoweaveLinted PRIVATE Sonoweave::Sonoweave)

foreach(script installed cohort messages)
  add_test(NAME Shipping.${script} COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/Shipping/${script}" "${PROJECT_SOURCE_DIR}" "${PROJECT_BINARY_DIR}")
  set_tests_properties(Shipping.${script} PROPERTIES TIMEOUT 600 LABELS shipping)
endforeach()
add_test(NAME Shipping.tutorial COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/Shipping/tutorial.py"
  "${PROJECT_SOURCE_DIR}/Documentation/tutorial.md" "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
set_tests_properties(Shipping.tutorial PROPERTIES TIMEOUT 600 LABELS shipping)
add_test(NAME Shipping.TheReferenceIsUpToDate
  COMMAND sh -c "'$<TARGET_FILE:sonoweave>' --reference markdown | diff - '${PROJECT_SOURCE_DIR}/Documentation/commands.md'")
set_tests_properties(Shipping.TheReferenceIsUpToDate PROPERTIES TIMEOUT 60)
