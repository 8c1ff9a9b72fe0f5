include(${CMAKE_CURRENT_LIST_DIR}/../../cmake/Modules.cmake)
godwit_check_order(navigation inertial)
godwit_check_order(navigation simulation)
