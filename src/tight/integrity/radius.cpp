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

double radius95_m(std::span<const MixturePart> parts) {
  constexpr double kOutside = 0.05;
  constexpr int kHalvings = 12;
  double low_m = std::ranges::min(parts, {}, &MixturePart::radius95_m).radius95_m;
  double high_m = std::ranges::max(parts, {}, &MixturePart::radius95_m).radius95_m;
  if (!(low_m > 0)) return high_m;
  for (int i = 0; i < kHalvings; ++i) {
    const double middle_m = std::sqrt(low_m * high_m);
    double outside = 0;
    // Each part's tail is taken to fall as a circle's does.
    for (const MixturePart& part : parts)
      outside += part.weight * std::pow(kOutside, middle_m * middle_m / (part.radius95_m * part.radius95_m));
    (outside > kOutside ? low_m : high_m) = middle_m;
  }
  return low_m;
}

}  // namespace godwit::tight
