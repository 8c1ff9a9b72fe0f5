godwit_module(NUMERIC DEPENDS odometry matching)

# "all_sources.inc" includes each header under sources/, so that a source needs only its line in registry.hpp.
file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} sources/*.hpp)
list(TRANSFORM headers REPLACE ".+" "#include \"tight/\\0\"\n")
list(JOIN headers "" includes)
file(CONFIGURE OUTPUT generated/all_sources.inc CONTENT "${includes}")
target_include_directories(godwit_tight PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
