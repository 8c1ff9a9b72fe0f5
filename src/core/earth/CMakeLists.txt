godwit_require_library(GeographicLib GeographicLib/Geocentric.hpp libgeographiclib-dev Geographic)
godwit_module(NUMERIC PUBLIC Eigen3::Eigen PRIVATE godwit_dep::GeographicLib)
