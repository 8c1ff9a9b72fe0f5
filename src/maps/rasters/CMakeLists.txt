godwit_require_library(opencv_core opencv2/core.hpp libopencv-core-dev)
godwit_require_library(opencv_imgproc opencv2/imgproc.hpp libopencv-imgproc-dev)
find_path(gdal_INCLUDE_DIR gdal.h PATH_SUFFIXES gdal)
godwit_require_library(gdal gdal.h libgdal-dev)
godwit_require(nlohmann_json nlohmann-json3-dev)
godwit_module(DEPENDS maps/tiles PUBLIC godwit_dep::opencv_core
              PRIVATE godwit_dep::gdal godwit_dep::opencv_imgproc nlohmann_json::nlohmann_json)
