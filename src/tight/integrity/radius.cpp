#include "tight/integrity/radius.hpp"

#include <algorithm>
#include <cmath>

namespace godwit::tight {

double radius95_m(const Eigen::Matrix2d& covariance_m2) {
  const double mean = covariance_m2.trace() / 2;
  const double half_gap = std::hypot(covariance_m2(0, 0) - mean, covariance_m2(0, 1));
  if (!(mean > 0)) return 0;
  const double ratio2 = std::max(mean - half_gap, 0.0) / (mean + half_gap);
  // From a line, where it is 1.96 sigmas, to a circle, where it is 2.448.
  return std::sqrt(mean + half_gap) * (1.96 + ratio2 * (0.255 + ratio2 * (0.165 + 0.068 * ratio2)));
}

}  // namespace godwit::tight
