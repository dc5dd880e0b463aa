set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")

set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
set(CMAKE_BUILD_RPATH "${CMAKE_LIBRARY_OUTPUT_DIRECTORY}") # for the plug-ins
set(SONO_PLUGIN_DIR "${CMAKE_INSTALL_LIBDIR}/sonoweave")
set(CMAKE_INSTALL_RPATH "$ORIGIN/../${SONO_PLUGIN_DIR}")

if(NOT CMAKE_BUILD_TYPE AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
elseif(NOT CMAKE_BUILD_TYPE)
  add_compile_options(-O3 -DNDEBUG) # without it, Eigen is slower by orders of magnitude
endif()

# Files that are compiled together share the work on ITK's and Eigen's templates.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 10)
endif()

# The plug-ins link the modules. Executables get the same flag, since they share a precompiled header with them.
add_compile_options(-fPIC -fno-semantic-interposition -fvisibility-inlines-hidden)
add_compile_options(-fno-math-errno -fno-trapping-math)
if(PROJECT_IS_TOP_LEVEL)
  add_compile_options(-Wall -Wextra -Werror)
endif()

set(SONOWEAVE_SANITIZE "" CACHE STRING "For -fsanitize; see Utilities/sanitize")
if(SONOWEAVE_SANITIZE)
  # The instrumented code draws false warnings.
  add_compile_options(-O1 -g1 -w -fsanitize=${SONOWEAVE_SANITIZE} -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  # The sanitizers call dlopen themselves, and then only the older kind of run path leads to the plug-ins.
  add_link_options(-fsanitize=${SONOWEAVE_SANITIZE} LINKER:--disable-new-dtags)
endif()

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Without this sloppiness ccache passes over every file that uses a precompiled header.
  set(CMAKE_CXX_COMPILER_LAUNCHER "${CMAKE_COMMAND}" -E env CCACHE_SLOPPINESS=pch_defines,time_macros CCACHE_DEPEND=1
    "${CCACHE}")
endif()
