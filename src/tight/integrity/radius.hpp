#pragma once

#include <Eigen/Core>
#include <span>

namespace godwit::tight {

/// The circle that holds 95 % of a horizontal Gaussian, to within half a percent.
[[nodiscard]] double radius95_m(const Eigen::Matrix2d& covariance_m2);

struct MixturePart {
  double weight = 0;
  double radius95_m = 0;
};

/// The same for a mixture, whose weights add up to one.
[[nodiscard]] double radius95_m(std::span<const MixturePart> parts);

}  // namespace godwit::tight
