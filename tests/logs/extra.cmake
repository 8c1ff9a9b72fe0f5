set_target_properties(${test_target} PROPERTIES UNITY_BUILD ON)

# Lets the end-to-end tests compare every sample with what pyulog and pymavlink read.
add_executable(log_to_folder ${CMAKE_CURRENT_LIST_DIR}/tools/log_to_folder.cpp)
godwit_compile_options(log_to_folder)
target_compile_options(log_to_folder PRIVATE -O1)
target_link_libraries(log_to_folder PRIVATE godwit::logs)

if(GODWIT_SANITIZE AND CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  add_executable(fuzz_parsers ${PROJECT_SOURCE_DIR}/tests/fuzz/fuzz_parsers.cpp)
  godwit_compile_options(fuzz_parsers)
  target_include_directories(fuzz_parsers PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(fuzz_parsers PRIVATE godwit::logs)
  target_link_options(fuzz_parsers PRIVATE -fsanitize=fuzzer)
  target_compile_options(godwit_files PRIVATE -fsanitize=fuzzer-no-link)
  target_compile_options(godwit_logs PRIVATE -fsanitize=fuzzer-no-link)
endif()
