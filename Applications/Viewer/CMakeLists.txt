# A library, so that the tests can put the window on the screen. Qt's and VTK's flags rule out the shared header.
file(GLOB sources CONFIGURE_DEPENDS src/*.cxx)
add_library(SonoweaveViewer STATIC ${sources})
target_include_directories(SonoweaveViewer PUBLIC src)
target_link_libraries(SonoweaveViewer PUBLIC SonoweaveCommands Qt5::Widgets ${VTK_LIBRARIES})
target_compile_definitions(SonoweaveViewer PUBLIC QT_NO_KEYWORDS)
target_compile_options(SonoweaveViewer PRIVATE -O1) # it only wires widgets, and so builds sooner
target_precompile_headers(SonoweaveViewer PRIVATE <Eigen/Dense> <itkImage.h> <fmt/format.h> <filesystem> <QWidget>)
vtk_module_autoinit(TARGETS SonoweaveViewer MODULES ${VTK_LIBRARIES})

add_executable(sonoweave-view sonoViewerMain.cxx)
target_link_libraries(sonoweave-view PRIVATE SonoweaveViewer)
