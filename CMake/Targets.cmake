# Parsing ITK, Eigen and GoogleTest is most of the work on a file, so targets share precompiled headers.
function(sono_add_precompiled target)
  file(CONFIGURE OUTPUT "${CMAKE_CURRENT_BINARY_DIR}/precompiled.cxx" CONTENT "")
  add_library(${target} OBJECT "${CMAKE_CURRENT_BINARY_DIR}/precompiled.cxx")
  target_link_libraries(${target} PRIVATE SonoweaveBase)
  target_precompile_headers(${target} PRIVATE
    <Eigen/Dense> <itkImage.h> <itkImageToImageFilter.h> <fmt/format.h> <filesystem> <random> ${ARGN})
  set(SONO_PRECOMPILED ${target} PARENT_SCOPE)
endfunction()
sono_add_precompiled(SonoweavePrecompiled)

# Gives a target the sources in `folder`. Files named *Kernels.cxx are compiled once for each instruction set, by
# including themselves, so they stay clear of ITK and of the precompiled header.
function(sono_add_sources target folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${folder}/*.cxx")
  target_sources(${target} PRIVATE ${sources})
  target_include_directories(${target} PRIVATE "${folder}")
  target_link_libraries(${target} PUBLIC SonoweaveBase)
  target_precompile_headers(${target} REUSE_FROM ${SONO_PRECOMPILED})
  list(FILTER sources INCLUDE REGEX "Kernels\\.cxx$")
  set_source_files_properties(${sources} PROPERTIES SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

# sono_add_module(NAME [PUBLIC library...] [PRIVATE library...]) makes Sonoweave::NAME from NAME/include and NAME/src.
function(sono_add_module name)
  add_library(Sonoweave${name} STATIC)
  add_library(Sonoweave::${name} ALIAS Sonoweave${name})
  sono_add_sources(Sonoweave${name} "${CMAKE_CURRENT_SOURCE_DIR}/${name}/src")
  target_include_directories(Sonoweave${name} PUBLIC "${name}/include")
  target_link_libraries(Sonoweave${name} ${ARGN})
  set_property(GLOBAL APPEND PROPERTY SONO_MODULES ${name})
endfunction()

# sono_add_plugin(NAME library...) makes a plug-in of IO from IO/plugins/NAME.
function(sono_add_plugin name)
  set(target Sonoweave${name}Plugin)
  add_library(${target} MODULE)
  sono_add_sources(${target} "${CMAKE_CURRENT_SOURCE_DIR}/IO/plugins/${name}")
  target_include_directories(${target} PRIVATE IO/include IO/src)
  target_link_libraries(${target} PRIVATE Sonoweave::Tracking ${ARGN})
  target_link_options(${target} PRIVATE LINKER:--no-undefined)
  set_target_properties(${target} PROPERTIES DEFINE_SYMBOL "") # the precompiled header was made without it
  add_dependencies(SonoweaveIO ${target})
  set_property(GLOBAL APPEND PROPERTY SONO_PLUGINS ${target})
endfunction()

# sono_embed(TARGET NAME FILE) gives the target the file's bytes, as `const std::string_view sono::NAME`.
function(sono_embed target name file)
  set(source "${CMAKE_CURRENT_BINARY_DIR}/${name}.cxx")
  set(script "${Sonoweave_SOURCE_DIR}/CMake/Embed.cmake")
  cmake_path(ABSOLUTE_PATH file)
  add_custom_command(OUTPUT "${source}" DEPENDS "${file}" "${script}"
    COMMAND "${CMAKE_COMMAND}" "-DNAME=${name}" "-DFILE=${file}" "-DSOURCE=${source}" -P "${script}")
  add_library(${target}_${name} OBJECT "${source}")
  set_target_properties(${target}_${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF) # nothing to lint
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:${target}_${name}>)
endfunction()
