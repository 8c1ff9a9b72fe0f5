#include "paper/filter/compass_noise.hpp"

#include <algorithm>

namespace godwit {

double CompassNoise::variance(Time time, const Eigen::Vector3d& innovation_nt,
                              const Eigen::Vector3d& predicted_variance) {
  const double dt_s = time_ ? std::clamp(to_seconds(time - *time_), 1e-3, 1.0) : 1;
  time_ = time;
  const double excess = (innovation_nt.squaredNorm() - predicted_variance.sum()) / 3 - white_variance_;
  excess_variance_ = std::max(0.0, excess_variance_ + dt_s / options_.disturbance_s * (excess - excess_variance_));
  return white_variance_ + (options_.soft_iron_density + 2 * options_.disturbance_s * excess_variance_) / dt_s;
}

}  // namespace godwit
