godwit_require(hwy "libhwy-dev 1.0.3 or later" 1.0.3)
godwit_module(NUMERIC DEPENDS core/sensors PRIVATE hwy::hwy)
# Highway includes these files once for each instruction set.
set_source_files_properties(kernels.cpp matrix_kernel.cpp tap_kernel.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
