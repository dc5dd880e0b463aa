# These links are the record of which module may use which.
sono_add_module(Core)
sono_add_module(IO
  PUBLIC Sonoweave::Core
  PRIVATE ITKIOMeta ITKIONIFTI ITKIONRRD ITKIOPNG ITKIOJPEG ITKIOBMP ITKIOTIFF ITKTransform PkgConfig::Isal
    pugixml::pugixml ${CMAKE_DL_LIBS})
sono_add_module(Preprocessing PUBLIC Sonoweave::Core)
sono_add_module(Compounding PUBLIC Sonoweave::Core PRIVATE PkgConfig::Highway)
sono_add_module(VolumeRegistration PUBLIC Sonoweave::Core)
sono_add_module(SliceAlignment PUBLIC Sonoweave::Core)
sono_add_module(Fusion PUBLIC Sonoweave::Compounding PRIVATE Sonoweave::SliceAlignment Sonoweave::VolumeRegistration)
sono_add_module(Phantom PUBLIC Sonoweave::Core)
sono_add_module(Validation PUBLIC Sonoweave::Compounding Sonoweave::Phantom
  PRIVATE Sonoweave::Fusion Sonoweave::Preprocessing Sonoweave::SliceAlignment Sonoweave::VolumeRegistration)

# VTK's libraries would triple the time that every command takes to start, so IO loads them when it meets a mesh.
add_library(SonoweaveMeshFormats MODULE IO/plugins/sonoMeshFormats.cxx)
target_include_directories(SonoweaveMeshFormats PRIVATE IO/src)
target_link_libraries(SonoweaveMeshFormats PRIVATE ${VTK_LIBRARIES})
add_dependencies(SonoweaveIO SonoweaveMeshFormats)
