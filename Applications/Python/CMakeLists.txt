set(package "${PROJECT_BINARY_DIR}/python/sonoweave")

add_library(SonoweavePython MODULE)
file(GLOB sources CONFIGURE_DEPENDS src/*.cxx)
target_sources(SonoweavePython PRIVATE ${sources})
target_link_libraries(SonoweavePython PRIVATE SonoweaveCommands pybind11::module)
target_compile_options(SonoweavePython PRIVATE -O1 -fvisibility=hidden)
# The modules' symbols stay private, so that another library in the process cannot take their place.
target_link_options(SonoweavePython PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(SonoweavePython PROPERTIES OUTPUT_NAME _engine PREFIX "" SUFFIX ".${Python3_SOABI}.so"
  LIBRARY_OUTPUT_DIRECTORY "${package}" INSTALL_RPATH "$ORIGIN;$ORIGIN/../../../../${SONO_PLUGIN_DIR}")

file(GLOB files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/sonoweave" sonoweave/*.py sonoweave/*.pyi sonoweave/py.typed)
foreach(file IN LISTS files)
  configure_file("sonoweave/${file}" "${package}/${file}" COPYONLY)
endforeach()
list(TRANSFORM files PREPEND sonoweave/)

# Debian's Python looks into dist-packages under /usr and /usr/local, and into site-packages anywhere else.
set(library "lib/python${Python3_VERSION_MAJOR}.${Python3_VERSION_MINOR}")
cmake_path(GET Python3_SITEARCH FILENAME system_folder)
install(CODE "
  set(sono_python_dir ${library}/site-packages)
  if(CMAKE_INSTALL_PREFIX MATCHES \"/usr(/local)?/?$\")
    set(sono_python_dir ${library}/${system_folder})
  endif()" COMPONENT python)
install(TARGETS SonoweavePython LIBRARY DESTINATION "\${sono_python_dir}/sonoweave" COMPONENT python)
install(FILES ${files} DESTINATION "\${sono_python_dir}/sonoweave" COMPONENT python)

# For pip, with the plug-ins beside the module: see setup.py.
get_property(plugins GLOBAL PROPERTY SONO_PLUGINS)
install(TARGETS SonoweavePython ${plugins} LIBRARY DESTINATION sonoweave COMPONENT wheel EXCLUDE_FROM_ALL)
