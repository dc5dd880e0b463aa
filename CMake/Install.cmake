include(CMakePackageConfigHelpers)

# The command line.
set(generated "${PROJECT_BINARY_DIR}/share")
add_custom_command(OUTPUT "${generated}/sonoweave.1" "${generated}/sonoweave"
  COMMAND "${CMAKE_COMMAND}" -E make_directory "${generated}"
  COMMAND sonoweave --reference man > "${generated}/sonoweave.1"
  COMMAND sonoweave --reference bash > "${generated}/sonoweave"
  DEPENDS sonoweave)
add_custom_target(SonoweaveManual ALL DEPENDS "${generated}/sonoweave.1")
get_property(plugins GLOBAL PROPERTY SONO_PLUGINS)
install(TARGETS sonoweave ${plugins} RUNTIME COMPONENT program LIBRARY DESTINATION "${SONO_PLUGIN_DIR}" COMPONENT program)
install(FILES "${generated}/sonoweave.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1" COMPONENT program)
install(FILES "${generated}/sonoweave" DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions" COMPONENT program)
install(FILES README.md LICENSE TYPE DOC COMPONENT program)
install(DIRECTORY Documentation Examples TYPE DOC USE_SOURCE_PERMISSIONS COMPONENT program)

if(SONOWEAVE_VIEWER)
  install(TARGETS sonoweave-view RUNTIME COMPONENT view)
  install(FILES Applications/Viewer/sonoweave-view.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1" COMPONENT view)
endif()

# The library. What these headers declare is supported for good, so think twice before adding one.
set(Core_headers Contour Ecg Error FrameSource Geometry Mesh NWire Parallel PixelMask PixelType Plane PoseTrack Recording
  SpeckleCurves Sweep SweepFilter Text TransformName VesselShape Volume)
set(Tracking_headers LogOptions PoseTable PosingFilter Tracking TransformGraph)
set(IO_headers Files PlusConfiguration PoseTableFile SweepFile VesselFolder VolumeFile)
set(Preprocessing_headers ClippingFilter DopplerFilter FrameSelectionFilter)
set(Compounding_headers CompoundingFilter HoleFillingFilter)
set(SliceAlignment_headers SliceAlignmentFilter)
set(VolumeRegistration_headers VolumeRegistrationFilter)
set(Fusion_headers FusionFilter OrthogonalPosingFilter)
set(Phantom_headers PhantomKinds)
set(Workflows_headers Calibrate Compound Context Evaluate Export Fuse MeasureVessel PrepareSweep Pullback Recordings
  RegisterVolumes SimulateScan Track)
set(Validation_headers Validation)
get_property(SONO_MODULES GLOBAL PROPERTY SONO_MODULES)
list(REVERSE SONO_MODULES) # the linker wants each before those that it uses
foreach(module IN LISTS SONO_MODULES)
  list(TRANSFORM ${module}_headers REPLACE ".+" "Modules/${module}/include/sono\\0.h")
  install(FILES ${${module}_headers} DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/sonoweave" COMPONENT dev)
  install(TARGETS Sonoweave${module} ARCHIVE DESTINATION "${SONO_PLUGIN_DIR}" COMPONENT dev)
endforeach()
set(config_dir "${CMAKE_INSTALL_LIBDIR}/cmake/Sonoweave")
configure_package_config_file(CMake/SonoweaveConfig.cmake.in SonoweaveConfig.cmake INSTALL_DESTINATION "${config_dir}"
  PATH_VARS CMAKE_INSTALL_INCLUDEDIR SONO_PLUGIN_DIR)
write_basic_package_version_file(SonoweaveConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/SonoweaveConfig.cmake" "${PROJECT_BINARY_DIR}/SonoweaveConfigVersion.cmake"
  DESTINATION "${config_dir}" COMPONENT dev)

# Several Debian packages, so that the command line needs neither Qt nor Python.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME sonoweave)
set(CPACK_PACKAGE_CONTACT "Sonoweave")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "3-D volumes and vessel measurements from 2-D ultrasound")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_ENABLE_COMPONENT_DEPENDS ON)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_NAME sonoweave)
set(CPACK_DEBIAN_PROGRAM_DESCRIPTION "The command line. Research software, not a medical device.")
set(CPACK_DEBIAN_VIEW_DESCRIPTION "The viewer.")
set(CPACK_DEBIAN_DEV_DESCRIPTION "The headers and libraries for C++.")
set(CPACK_DEBIAN_DEV_PACKAGE_DEPENDS
  "libeigen3-dev, libfmt-dev, libhwy-dev, libinsighttoolkit5-dev, libisal-dev, libjpeg-dev, libpng-dev, libpugixml-dev, nlohmann-json3-dev")
set(CPACK_DEBIAN_PYTHON_PACKAGE_NAME python3-sonoweave)
set(CPACK_DEBIAN_PYTHON_PACKAGE_SECTION python)
set(CPACK_DEBIAN_PYTHON_DESCRIPTION "The module for Python.")
set(CPACK_DEBIAN_PYTHON_PACKAGE_DEPENDS "python3-numpy, python${Python3_VERSION_MAJOR}.${Python3_VERSION_MINOR}")
set(CPACK_COMPONENT_PYTHON_DEPENDS program)
set(CPACK_COMPONENT_VIEW_DEPENDS program)
set(CPACK_COMPONENT_DEV_DEPENDS program)
get_cmake_property(CPACK_COMPONENTS_ALL COMPONENTS)
list(REMOVE_ITEM CPACK_COMPONENTS_ALL wheel)
include(CPack)
