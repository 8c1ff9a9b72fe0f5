target_link_libraries(${test_target} PRIVATE godwit::maps)

add_executable(try_matching EXCLUDE_FROM_ALL bench/try_matching.cpp)
godwit_compile_options(try_matching)
target_link_libraries(try_matching PRIVATE godwit::maps)

add_executable(try_strips EXCLUDE_FROM_ALL bench/try_strips.cpp)
godwit_compile_options(try_strips)
target_include_directories(try_strips PRIVATE .)
target_link_libraries(try_strips PRIVATE godwit::rasters)
