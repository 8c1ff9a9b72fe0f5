godwit_module(NUMERIC DEPENDS odometry matching)

# As one file it would take minutes and gigabytes.
set_target_properties(godwit_tight PROPERTIES UNITY_BUILD_MODE GROUP)
file(GLOB_RECURSE all *.cpp)
file(GLOB tracks sources/tracks/*.cpp)
list(FILTER tracks EXCLUDE REGEX lens_states) # which includes every source, as system.cpp does
file(GLOB ground sources/map/*.cpp sources/trail/*.cpp)
foreach(group all tracks ground)
  set_source_files_properties(${${group}} PROPERTIES UNITY_GROUP ${group})
endforeach()

# "all_sources.inc" includes each header under sources/, so that a source needs only its line in registry.hpp.
file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} sources/*.hpp)
list(TRANSFORM headers REPLACE ".+" "#include \"tight/\\0\"\n")
list(JOIN headers "" includes)
file(CONFIGURE OUTPUT generated/all_sources.inc CONTENT "${includes}")
target_include_directories(godwit_tight PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
