include(${PROJECT_SOURCE_DIR}/cmake/Mavlink.cmake)
godwit_module(COLD DEPENDS logs)
target_include_directories(godwit_mavlink SYSTEM PUBLIC ${godwit_mavlink_headers})
