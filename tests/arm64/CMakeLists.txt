# The tests of the vector kernels, for an emulator. The simulator's needs GDAL only through its neighbours, so it is
# cut out of its file and built with just the sources that it calls.
godwit_require(GTest libgtest-dev)
godwit_require(hwy libhwy-dev)

set(camera_test ${PROJECT_SOURCE_DIR}/tests/simulation/camera_test.cpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${camera_test})
file(READ ${camera_test} text)
string(REGEX MATCH "\nTEST\\(WarpKernel,[^\n]*\n( [^\n]*\n|\n)*}\n" warp_test "${text}")
if(NOT warp_test)
  message(FATAL_ERROR "${camera_test} has no test of WarpKernel.")
endif()
configure_file(warp_test.cpp.in warp_test.cpp @ONLY)

set(simulation ${PROJECT_SOURCE_DIR}/src/simulation)
add_executable(
  test_kernels EXCLUDE_FROM_ALL ../vision/pixels_test.cpp warp_test.cpp ${simulation}/camera/view_mesh.cpp
  ${simulation}/camera/warp_kernel.cpp ${simulation}/camera/warp_windows.cpp ${simulation}/random.cpp)
godwit_compile_options(test_kernels)
target_compile_options(test_kernels PRIVATE -ffunction-sections)
target_link_options(test_kernels PRIVATE -Wl,--gc-sections)
target_include_directories(test_kernels PRIVATE .. ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(test_kernels PRIVATE godwit::navigation hwy::hwy godwit_dep::opencv_core GTest::gtest_main)

add_custom_target(check_kernels COMMAND test_kernels USES_TERMINAL)
