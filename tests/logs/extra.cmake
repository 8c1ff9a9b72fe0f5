set_target_properties(${test_target} PROPERTIES UNITY_BUILD ON)

# These let tests and benchmarks hold the readers against pyulog and pymavlink.
foreach(tool log_to_folder time_reading)
  add_executable(${tool} ${CMAKE_CURRENT_LIST_DIR}/tools/${tool}.cpp)
  godwit_compile_options(${tool})
  target_compile_options(${tool} PRIVATE -O1)
  target_link_libraries(${tool} PRIVATE godwit::logs)
endforeach()

if(GODWIT_SANITIZE AND CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  add_executable(fuzz_parsers ${PROJECT_SOURCE_DIR}/tests/fuzz/fuzz_parsers.cpp)
  godwit_compile_options(fuzz_parsers)
  target_include_directories(fuzz_parsers PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(fuzz_parsers PRIVATE godwit::logs)
  target_link_options(fuzz_parsers PRIVATE -fsanitize=fuzzer)
  target_compile_options(godwit_files PRIVATE -fsanitize=fuzzer-no-link)
  target_compile_options(godwit_logs PRIVATE -fsanitize=fuzzer-no-link)
endif()
