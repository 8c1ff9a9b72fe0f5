godwit_require(Eigen3 libeigen3-dev 3.4 NO_MODULE)
godwit_module(NUMERIC PUBLIC Eigen3::Eigen)
