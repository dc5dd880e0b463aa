# These links are the record of which module may use which.
sono_add_module(Core)
sono_add_module(Numerics PUBLIC Sonoweave::Core)
if(SONOWEAVE_SANITIZE)
  # ITK's neighbourhood iterator adds to null pointers that it never follows.
  set_source_files_properties(Numerics/src/sonoVolumeTools.cxx PROPERTIES COMPILE_OPTIONS -fno-sanitize=pointer-overflow)
endif()
sono_add_module(Tracking PUBLIC Sonoweave::Core)

sono_add_module(IO
  PUBLIC Sonoweave::Tracking nlohmann_json::nlohmann_json
  PRIVATE ITKIOMeta ITKIONIFTI ITKIONRRD ITKIOPNG ITKIOJPEG ITKIOBMP ITKIOTIFF ITKTransform PkgConfig::Isal
    JPEG::JPEG PNG::PNG pugixml::pugixml ${CMAKE_DL_LIBS})
sono_add_module(Preprocessing PUBLIC Sonoweave::Numerics Sonoweave::Tracking)
sono_add_module(Compounding PUBLIC Sonoweave::Numerics PRIVATE PkgConfig::Highway)
sono_add_module(VolumeRegistration PUBLIC Sonoweave::Numerics ITKTransform)
sono_add_module(SliceAlignment PUBLIC Sonoweave::Numerics)
sono_add_module(Sensorless PUBLIC Sonoweave::Numerics)
sono_add_module(Fusion PUBLIC Sonoweave::Compounding
  PRIVATE Sonoweave::Sensorless Sonoweave::SliceAlignment Sonoweave::VolumeRegistration)
sono_add_module(Gating PUBLIC Sonoweave::Numerics)
sono_add_module(Refinement PUBLIC Sonoweave::Numerics)
sono_add_module(Calibration PUBLIC Sonoweave::Numerics)
sono_add_module(Vessel PUBLIC Sonoweave::Preprocessing PRIVATE Boost::headers PkgConfig::Highway)
sono_embed(SonoweaveVessel finderWeights Vessel/networks/finder.weights)
sono_embed(SonoweaveVessel outlinerWeights Vessel/networks/outliner.weights)
sono_add_module(Meshing PUBLIC Sonoweave::Core PRIVATE Sonoweave::Vessel Boost::headers)
sono_add_module(Pullback PUBLIC Sonoweave::Preprocessing)
sono_add_module(Report PUBLIC Sonoweave::Vessel PRIVATE Boost::headers PNG::PNG)
sono_add_module(Phantom PUBLIC Sonoweave::Numerics)
sono_add_module(Evaluation
  PUBLIC Sonoweave::Compounding Sonoweave::Phantom Sonoweave::Tracking PRIVATE Sonoweave::VolumeRegistration)

sono_add_module(Workflows PUBLIC Sonoweave::Calibration Sonoweave::Evaluation Sonoweave::Fusion Sonoweave::Gating
  Sonoweave::IO Sonoweave::Pullback Sonoweave::Refinement Sonoweave::Report Sonoweave::Sensorless Sonoweave::SliceAlignment
  Sonoweave::VolumeRegistration PRIVATE Sonoweave::Meshing)
configure_file(Workflows/sonoVersion.h.in Workflows/sonoVersion.h)
target_include_directories(SonoweaveWorkflows PUBLIC "${CMAKE_CURRENT_BINARY_DIR}/Workflows")
sono_add_module(Validation PUBLIC Sonoweave::Workflows)
# They only wire the others, and so build sooner.
target_compile_options(SonoweaveWorkflows PRIVATE -O1)
target_compile_options(SonoweaveValidation PRIVATE -O1)

# For a project that takes this one in. The installed package has a target of the same name.
add_library(SonoweaveLibrary INTERFACE)
add_library(Sonoweave::Sonoweave ALIAS SonoweaveLibrary)
target_link_libraries(SonoweaveLibrary INTERFACE Sonoweave::Validation ${ITK_LIBRARIES})
target_compile_features(SonoweaveLibrary INTERFACE cxx_std_20)
target_link_options(SonoweaveLibrary INTERFACE "LINKER:-rpath,${CMAKE_LIBRARY_OUTPUT_DIRECTORY}") # for the plug-ins

# Each of these libraries would slow the start of every command, so IO loads them when it meets their files.
sono_add_plugin(Mesh ${SONO_MESH_MODULES})
sono_add_plugin(Dicom dcmdata dcmjpeg dcmjpls oflog ofstd PkgConfig::OpenJpeg Boost::headers)
# Ahead of ITK's folder, which has an older openjpeg.h.
target_include_directories(SonoweaveDicomPlugin SYSTEM PRIVATE ${OpenJpeg_INCLUDE_DIRS} ${DCMTK_INCLUDE_DIRS})
sono_add_plugin(Zip PkgConfig::Minizip)
sono_add_plugin(Video PkgConfig::FFmpeg)
sono_add_plugin(Study PkgConfig::Hdf5 PkgConfig::Isal nlohmann_json::nlohmann_json)
