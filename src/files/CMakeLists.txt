godwit_require(fmt libfmt-dev GLOBAL)
godwit_require(yaml-cpp libyaml-cpp-dev GLOBAL)
godwit_module(files DEPENDS navigation PUBLIC fmt::fmt PRIVATE yaml-cpp)
godwit_build_in_batches(files)
