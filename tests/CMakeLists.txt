godwit_require(GTest libgtest-dev)
include(GoogleTest)

# A folder that needs more than its module adds it in an extra.cmake, to the target in ${test_target}.
foreach(module IN LISTS GODWIT_MODULES)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${module}/*_test.cpp)
  if(NOT sources)
    continue()
  endif()
  godwit_name_of(${module} name)
  cmake_path(GET module FILENAME folder)
  set(test_target test_${folder})
  add_executable(${test_target} ${sources})
  set_target_properties(${test_target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  godwit_compile_options(${test_target})
  # Tests spend their time in the library, and compile much faster this way.
  target_compile_options(${test_target} PRIVATE -O1)
  target_include_directories(${test_target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(${test_target} PRIVATE GODWIT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${test_target} PRIVATE godwit::${name} GTest::gmock GTest::gtest_main)
  include(${CMAKE_CURRENT_SOURCE_DIR}/${module}/extra.cmake OPTIONAL)
  gtest_discover_tests(${test_target} TEST_PREFIX ${folder}. DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
endforeach()

foreach(pair "navigator;simulation" "tight;paper" "paper;tight")
  list(GET pair 0 module)
  list(GET pair 1 dependency)
  add_test(NAME build.${module}_may_not_depend_on_${dependency}
           COMMAND ${CMAKE_COMMAND} "-DGODWIT_ROWS=${GODWIT_ROWS}" -DMODULE=${module} -DDEPENDENCY=${dependency} -P
                   ${CMAKE_CURRENT_SOURCE_DIR}/support/wrong_order.cmake)
  set_tests_properties(build.${module}_may_not_depend_on_${dependency}
                       PROPERTIES PASS_REGULAR_EXPRESSION "${module} may not depend on ${dependency}")
endforeach()
