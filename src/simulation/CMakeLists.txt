godwit_require(hwy libhwy-dev GLOBAL)
godwit_require_library(opencv_core opencv2/core.hpp libopencv-core-dev)
godwit_require_library(opencv_imgproc opencv2/imgproc.hpp libopencv-imgproc-dev)
find_path(gdal_INCLUDE_DIR gdal.h PATH_SUFFIXES gdal)
godwit_require_library(gdal gdal.h libgdal-dev)
godwit_module(simulation DEPENDS navigation files PUBLIC godwit_dep::opencv_core
              PRIVATE hwy::hwy godwit_dep::gdal godwit_dep::opencv_imgproc)
# Highway includes this file again for each instruction set, which a unity build would break.
set_source_files_properties(camera/warp_kernel.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# Lets GCC vectorise loops with clamps. It changes no result.
set_source_files_properties(ground/procedural_land.cpp PROPERTIES COMPILE_OPTIONS -fno-trapping-math)
