# These links are the record of which module may use which.
sono_add_module(Core)
if(SONOWEAVE_SANITIZE)
  # ITK's neighbourhood iterator adds to null pointers that it never follows.
  set_source_files_properties(Core/src/sonoVolumeTools.cxx PROPERTIES COMPILE_OPTIONS -fno-sanitize=pointer-overflow)
endif()

sono_add_module(IO
  PUBLIC Sonoweave::Core
  PRIVATE ITKIOMeta ITKIONIFTI ITKIONRRD ITKIOPNG ITKIOJPEG ITKIOBMP ITKIOTIFF ITKTransform PkgConfig::Isal
    pugixml::pugixml nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
sono_add_module(Preprocessing PUBLIC Sonoweave::Core)
sono_add_module(Compounding PUBLIC Sonoweave::Core PRIVATE PkgConfig::Highway)
sono_add_module(VolumeRegistration PUBLIC Sonoweave::Core)
sono_add_module(SliceAlignment PUBLIC Sonoweave::Core)
sono_add_module(Fusion PUBLIC Sonoweave::Compounding
  PRIVATE Sonoweave::Sensorless Sonoweave::SliceAlignment Sonoweave::VolumeRegistration)
sono_add_module(Gating PUBLIC Sonoweave::Core)
sono_add_module(Calibration PUBLIC Sonoweave::Core)
sono_add_module(Vessel PUBLIC Sonoweave::Core PRIVATE Sonoweave::Preprocessing Boost::headers PkgConfig::Highway)
sono_embed(SonoweaveVessel finderWeights Vessel/networks/finder.weights)
sono_embed(SonoweaveVessel outlinerWeights Vessel/networks/outliner.weights)
sono_add_module(Sensorless PUBLIC Sonoweave::Core)
sono_add_module(Pullback PUBLIC Sonoweave::Core)
sono_add_module(Report PUBLIC Sonoweave::Vessel PRIVATE Boost::headers PNG::PNG)
sono_add_module(Phantom PUBLIC Sonoweave::Core)
sono_add_module(Validation PUBLIC Sonoweave::Compounding Sonoweave::Fusion Sonoweave::Phantom
  PRIVATE Sonoweave::Preprocessing Sonoweave::SliceAlignment Sonoweave::VolumeRegistration
    Sonoweave::Calibration Sonoweave::Gating Sonoweave::Pullback Sonoweave::Sensorless Sonoweave::Vessel)

# Each of these libraries would slow the start of every command, so IO loads them when it meets their files.
sono_add_plugin(Mesh ${SONO_MESH_MODULES})
sono_add_plugin(Dicom dcmdata dcmjpeg dcmjpls oflog ofstd PkgConfig::OpenJpeg)
# Ahead of ITK's folder, which has an older openjpeg.h.
target_include_directories(SonoweaveDicomPlugin SYSTEM PRIVATE ${OpenJpeg_INCLUDE_DIRS} ${DCMTK_INCLUDE_DIRS})
sono_add_plugin(Video PkgConfig::FFmpeg)
sono_add_plugin(Study PkgConfig::Hdf5 PkgConfig::Isal nlohmann_json::nlohmann_json)
