godwit_module(NUMERIC DEPENDS core/sensors)
include(${PROJECT_SOURCE_DIR}/cmake/OptionLists.cmake)
godwit_list_options(godwit_estimator image inertial odometry matching tight)
