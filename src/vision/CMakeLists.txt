godwit_require(hwy libhwy-dev)
godwit_module(vision DEPENDS sensors PRIVATE hwy::hwy)
# Highway includes this file once for each instruction set.
set_source_files_properties(kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(godwit_vision PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
