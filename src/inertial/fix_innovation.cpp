#include "inertial/fix_innovation.hpp"

#include <algorithm>
#include <limits>

namespace godwit {

FixInnovation fix_innovation(const GnssSample& fix, const Motion& then, const GnssCalibration& gnss) {
  // Some receivers state an accuracy of zero.
  const double across = square(std::max(fix.sigma_horizontal_m.value_or(gnss.sigma_horizontal_m), 0.1));
  const double down = square(std::max(fix.sigma_vertical_m.value_or(gnss.sigma_vertical_m), 0.1));
  const double speed = square(std::max(fix.sigma_velocity_mps.value_or(gnss.sigma_velocity_mps), 0.02));
  FixInnovation innovation{.position_n = LocalEarth(then.position).step_to(fix.position),
                           .position_variance = {across, across, down},
                           .velocity_n = Eigen::Vector3d::Zero(),
                           .velocity_variance = Eigen::Vector3d::Constant(std::numeric_limits<double>::infinity())};
  if (fix.velocity_ne) {
    innovation.velocity_n.head<2>() = *fix.velocity_ne - then.velocity_n.head<2>();
    innovation.velocity_variance.head<2>().setConstant(speed);
  }
  if (fix.velocity_down_mps) {
    innovation.velocity_n.z() = *fix.velocity_down_mps - then.velocity_n.z();
    innovation.velocity_variance.z() = speed;
  }
  return innovation;
}

}  // namespace godwit
