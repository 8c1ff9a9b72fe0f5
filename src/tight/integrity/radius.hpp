#pragma once

#include <Eigen/Core>

namespace godwit::tight {

/// The circle that holds 95 % of a horizontal Gaussian, to within half a percent.
[[nodiscard]] double radius95_m(const Eigen::Matrix2d& covariance_m2);

}  // namespace godwit::tight
