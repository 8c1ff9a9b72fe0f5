godwit_require(GTest libgtest-dev)
include(GoogleTest)

# A folder that needs more than its module adds it in an extra.cmake, to the target in ${test_target}.
foreach(module IN LISTS GODWIT_MODULES)
  file(GLOB sources CONFIGURE_DEPENDS ${module}/*.cpp)
  if(NOT sources)
    continue()
  endif()
  set(test_target test_${module})
  add_executable(${test_target} ${sources})
  godwit_compile_options(${test_target})
  # Tests spend their time in the library, and compile much faster this way.
  target_compile_options(${test_target} PRIVATE -O1)
  target_include_directories(${test_target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(${test_target} PRIVATE GODWIT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${test_target} PRIVATE godwit::${module} GTest::gmock GTest::gtest_main)
  include(${CMAKE_CURRENT_SOURCE_DIR}/${module}/extra.cmake OPTIONAL)
  gtest_discover_tests(${test_target} TEST_PREFIX ${module}. DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
endforeach()

add_test(NAME build.ModuleOrderIsEnforced COMMAND ${CMAKE_COMMAND} "-DGODWIT_ROWS=${GODWIT_ROWS}" -P
                                                  ${CMAKE_CURRENT_SOURCE_DIR}/support/wrong_order.cmake)
set_tests_properties(build.ModuleOrderIsEnforced PROPERTIES PASS_REGULAR_EXPRESSION
                                                            "navigation may not depend on simulation")
