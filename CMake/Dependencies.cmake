find_package(Eigen3 3.4 REQUIRED NO_MODULE)
# By component and without ITK's factories: every image reader that is linked slows each start.
set(SONO_ITK_COMPONENTS ITKCommon ITKConnectedComponents ITKDistanceMap ITKTransform ITKIOMeta ITKIONIFTI ITKIONRRD ITKIOPNG ITKIOJPEG ITKIOBMP
  ITKIOTIFF)
find_package(ITK 5.2 REQUIRED COMPONENTS ${SONO_ITK_COMPONENTS})
set(SONO_MESH_MODULES CommonCore CommonDataModel FiltersCore IOGeometry IOLegacy IOPLY IOXML)
if(SONOWEAVE_VIEWER)
  find_package(Qt5 5.15 REQUIRED COMPONENTS Widgets)
  set(SONO_VIEWER_MODULES FiltersSources GUISupportQt InteractionStyle InteractionWidgets RenderingAnnotation
    RenderingFreeType RenderingOpenGL2 RenderingVolumeOpenGL2)
endif()
find_package(VTK 9.1 REQUIRED COMPONENTS ${SONO_MESH_MODULES} ${SONO_VIEWER_MODULES})
list(TRANSFORM SONO_MESH_MODULES PREPEND VTK::)
find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(DCMTK REQUIRED CONFIG)
find_package(fmt REQUIRED)
find_package(JPEG REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)
find_package(pugixml REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFmpeg REQUIRED IMPORTED_TARGET libavcodec libavformat libavutil libswscale)
pkg_check_modules(Hdf5 REQUIRED IMPORTED_TARGET hdf5>=1.10.7)
pkg_check_modules(Minizip REQUIRED IMPORTED_TARGET minizip)
pkg_check_modules(OpenJpeg REQUIRED IMPORTED_TARGET libopenjp2)
pkg_check_modules(Highway REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(Isal REQUIRED IMPORTED_TARGET libisal)

if(SONOWEAVE_PYTHON)
  # Debian's packages of NumPy and pytest are for its own interpreter.
  find_program(Python3_EXECUTABLE python3 HINTS /usr/bin)
  find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 2.10 REQUIRED CONFIG)
endif()

if(BUILD_TESTING)
  find_package(GTest REQUIRED)
  find_package(rapidcheck REQUIRED)
  find_package(benchmark REQUIRED)
endif()

# What every source file compiles against.
add_library(SonoweaveBase INTERFACE)
target_include_directories(SonoweaveBase SYSTEM INTERFACE ${ITK_INCLUDE_DIRS})
target_link_libraries(SonoweaveBase INTERFACE ITKCommon Eigen3::Eigen fmt::fmt Threads::Threads)
# ITK's headers would otherwise bring their own, older Eigen into the same namespace.
target_compile_definitions(SonoweaveBase INTERFACE ITK_USE_SYSTEM_EIGEN)
