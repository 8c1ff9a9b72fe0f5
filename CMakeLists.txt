cmake_minimum_required(VERSION 3.22)
project(godwit VERSION 0.2.0 LANGUAGES CXX)

string(COMPARE NOTEQUAL ${PROJECT_SOURCE_DIR} ${CMAKE_SOURCE_DIR} godwit_is_embedded)
option(GODWIT_ONBOARD_ONLY "Build only the library and a program with `live` and `check`: no GDAL, MPI or simulator" OFF)
option(GODWIT_LIBRARY_ONLY "Build only the library, from Eigen, GeographicLib and Highway" ${godwit_is_embedded})
include(CMakeDependentOption)
cmake_dependent_option(GODWIT_TESTS "Build the tests" ON
                       "PROJECT_IS_TOP_LEVEL;NOT GODWIT_ONBOARD_ONLY;NOT GODWIT_LIBRARY_ONLY" OFF)
option(GODWIT_PYTHON "Build the Python package" ${GODWIT_TESTS})
option(GODWIT_WERROR "Treat warnings as errors" OFF)
option(GODWIT_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(GODWIT_MERGED "Add all the code as one translation unit, for the linter or the sanitizers" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

if(GODWIT_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS
                      -fsanitize-ignorelist=${PROJECT_SOURCE_DIR}/cmake/sanitizer-ignores.txt)
  add_link_options(-fsanitize=address,undefined)
endif()

find_program(CCACHE ccache)
if(CCACHE AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
  # Without that setting it caches nothing that uses a precompiled header.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE})
endif()

# The folders of src/. Each may depend only on earlier rows. So navigation cannot reach a file or the truth, and neither
# the paper's systems nor `tight` can reach the other.
set(GODWIT_ROWS
    "core/geometry core/earth"
    "core/sensors"
    "core/estimator"
    "image inertial"
    "odometry matching"
    "paper tight"
    "navigator"
    "files"
    "maps/tiles"
    "maps/rasters"
    "logs simulation"
    "mavlink scoring"
    "reports"
    "jobs/replay jobs/calibrate jobs/inspect jobs/simulate jobs/campaign jobs/map jobs/locate jobs/live jobs/standin"
    "jobs/sweep jobs/check jobs/rehearse"
    "cli python")
set(GODWIT_LIBRARY_MODULES core/geometry core/earth core/sensors core/estimator image inertial odometry matching paper
                           tight navigator)
set(GODWIT_ONBOARD_MODULES ${GODWIT_LIBRARY_MODULES} files maps/tiles logs mavlink jobs/live jobs/check cli)

include(cmake/Require.cmake)
include(cmake/Modules.cmake)
include(cmake/Precompiled.cmake)
include(cmake/Embed.cmake)
godwit_add_modules()
if(GODWIT_MERGED)
  include(cmake/Merged.cmake)
endif()
if(PROJECT_IS_TOP_LEVEL AND NOT SKBUILD)
  include(cmake/Install.cmake)
endif()
