# Reading Eigen and the standard library is most of a small module's build, so it is done once for all the modules that
# share an optimisation level. A compiler takes a precompiled header only under the flags that made it. Godwit's own
# headers stay out, since every module would then instantiate the templates that they use.

function(godwit_headers_for level headers)
  cmake_parse_arguments(ARG "" "" "HEADERS;LIBRARIES" ${ARGN})
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cpp CONTENT "")
  add_library(${headers} OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/empty.cpp)
  godwit_compile_options(${headers})
  target_compile_features(${headers} PRIVATE cxx_std_20)
  target_compile_options(${headers} PRIVATE $<$<CONFIG:Release>:${level}>)
  target_link_libraries(${headers} PRIVATE Eigen3::Eigen ${ARG_LIBRARIES})
  target_precompile_headers(${headers} PRIVATE <algorithm> <chrono> <deque> <functional> <memory> <optional> <span>
                                               <variant> <vector> <Eigen/Geometry> ${ARG_HEADERS})
endfunction()

function(godwit_optimise target level)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:${level}>)
  # Too few modules have -O2 to repay it.
  if(GODWIT_MERGED OR level STREQUAL -O2)
    return()
  endif()
  set(headers godwit_headers${level})
  if(NOT TARGET ${headers} AND level STREQUAL -O3)
    godwit_headers_for(${level} ${headers})
  elseif(NOT TARGET ${headers})
    godwit_headers_for(${level} ${headers} HEADERS <filesystem> <fstream> <future> <map> <set> <fmt/format.h>
                       LIBRARIES fmt::fmt)
  endif()
  target_precompile_headers(${target} REUSE_FROM ${headers})
endfunction()
