include(${CMAKE_CURRENT_LIST_DIR}/../../cmake/Modules.cmake)
godwit_check_order(${MODULE} inertial)
godwit_check_order(${MODULE} ${DEPENDENCY})
