#include "tight/front_end.hpp"

#include "tight/sources/camera/camera_clock.hpp"

namespace godwit::tight {

FrontEnd::FrontEnd(const Config& config)
    : camera(*config.camera),
      odometry(camera.lens, camera.readout_s, odometry_options(config.tuning)),
      is_delay_known(camera.delay_sigma_s == 0) {}

CameraPose FrontEnd::predict(const Moment& at, const Eigen::Vector3d& camera_position_b, double elapsed_s) {
  const Eigen::Matrix3d R_e_n = ned_axes(at.then.position);
  const Eigen::Matrix3d R_e_b = R_e_n * at.then.R_n_b;
  const Eigen::Vector3d lever_e = R_e_b * camera_position_b;
  const Eigen::Vector3d rate_e = R_e_b * at.then.rate_b;
  CameraPose pose{.T_e_c = {R_e_b * at.x.R_b_c, to_ecef(at.then.position) + lever_e}};
  pose.jacobian.block<3, 3>(0, kAttitude).setIdentity();
  pose.jacobian.block<3, 3>(0, kGyroBias) = at.age_s * R_e_b;
  pose.jacobian.block<3, 3>(0, kMount) = R_e_b;
  pose.jacobian.block<3, 3>(3, kPosition).setIdentity();
  pose.jacobian.block<3, 3>(3, kVelocity) = -at.age_s * Eigen::Matrix3d::Identity();
  pose.jacobian.block<3, 3>(3, kAttitude) = -skew(lever_e);
  pose.jacobian.col(CameraClock::kDelay) << -rate_e, -R_e_n * at.then.velocity_n - rate_e.cross(lever_e);
  pose.jacobian.col(CameraClock::kDrift) = elapsed_s * pose.jacobian.col(CameraClock::kDelay);
  return pose;
}

Time FrontEnd::exposure_time(Time stamp, const State& x) const {
  return stamp - from_seconds(CameraClock::delay_s(x, elapsed_s(stamp)));
}

double FrontEnd::delay_variance_s2(Time stamp, const Msckf& filter) const {
  return filter.covariance_of(CameraClock::delay_jacobian(elapsed_s(stamp))).value();
}

CameraPose FrontEnd::camera_pose(Time stamp, const Context& context) const {
  const Motion then = context.motion_at(exposure_time(stamp, context.filter.state()));
  return predict(context.moment(then), camera.position_b, elapsed_s(stamp));
}

}  // namespace godwit::tight
