godwit_module(NUMERIC DEPENDS maps/rasters PRIVATE hwy::hwy godwit_dep::opencv_imgproc)
# Highway includes these files again for each instruction set, which a unity build would break.
set_source_files_properties(camera/flaw_kernels.cpp camera/warp_kernel.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
