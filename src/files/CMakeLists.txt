godwit_require(fmt libfmt-dev GLOBAL)
godwit_require(yaml-cpp libyaml-cpp-dev GLOBAL)
godwit_module(DEPENDS navigator PUBLIC fmt::fmt PRIVATE yaml-cpp)
