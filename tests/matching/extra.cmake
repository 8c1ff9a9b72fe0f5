target_link_libraries(${test_target} PRIVATE godwit::maps)
