#include "paper/vision/virtual_sensor.hpp"

#include <algorithm>

namespace godwit {

// The distance from the recent mean is zero now and then by chance, so its usual size is added.
Eigen::Vector3d VirtualSensor::velocity_variance(const Velocity& velocity) {
  velocities_[count_++ % velocities_.size()] = velocity;
  Eigen::Vector3d sum_n = Eigen::Vector3d::Zero();
  int recent = 0;
  for (std::size_t i = 0; i < std::min(count_, velocities_.size()); ++i) {
    if (to_seconds(velocity.time - velocities_[i].time) > options_.longest_mean_s) continue;
    sum_n += velocities_[i].value_n;
    ++recent;
  }
  const Eigen::Vector3d variance = (velocity.value_n - sum_n / recent).cwiseAbs2();
  usual_variance_ += 0.02 * (variance - usual_variance_);
  return (variance + usual_variance_).array() + square(options_.least_velocity_sigma_mps);
}

void VirtualSensor::apply(const Geodetic& visual, const Motion& then, std::optional<double> baro_altitude_m,
                          So3Filter& filter) {
  const double dt_s = to_seconds(then.time - last_.time);
  const Eigen::Vector3d step_n = LocalEarth(last_.visual).step_to(visual);
  const Eigen::Vector3d miss_n = step_n - LocalEarth(last_.filtered).step_to(then.position);
  Geodetic target = filter.earth().moved(filter.state().position, miss_n);

  if (dt_s < options_.longest_velocity_step_s) {
    // The step gives the mean velocity, which is that of half an interval ago.
    const so3::State& x = filter.state();
    const double age_s = to_seconds(filter.time() - then.time) + dt_s / 2;
    Eigen::Matrix<double, 3, so3::kSize> H = so3::select(so3::kVelocity);
    H.middleCols<3>(so3::kAttitude) = age_s * x.R_n_b * skew(x.force_b);
    H.middleCols<3>(so3::kAccelError) = age_s * x.R_n_b;
    filter.observe(H, miss_n / dt_s, velocity_variance({then.time, step_n / dt_s}));
  }

  if (baro_altitude_m) target.alt_m = *baro_altitude_m;
  filter.inflate(so3::kPosition, Eigen::Vector3d::Constant(options_.position_density * dt_s));
  filter.observe(so3::select(so3::kPosition), LocalEarth(filter.state().position).step_to(target),
                 {square(position_sigma_m_), square(position_sigma_m_), square(options_.baro_sigma_m)});
}

}  // namespace godwit
