#include "tight/filter/state.hpp"

namespace godwit::tight {

State plus(const State& x, const Vector& error) {
  State next{.T_e_b = {so3_exp(error.segment<3>(kAttitude)) * x.T_e_b.R, x.T_e_b.t + error.segment<3>(kPosition)},
             .velocity_e = x.velocity_e + error.segment<3>(kVelocity),
             .R_b_c = so3_exp(error.segment<3>(kMount)) * x.R_b_c,
             .additive = x.additive + error};
  next.additive.head<kGyroBias>().setZero();
  next.additive.segment<3>(kMount).setZero();
  return next;
}

Prediction<3, kSize> predict_mag(const Moment& at, const Eigen::Vector3d& model_field_n_nt) {
  const Eigen::Matrix3d R_b_n = at.then.R_n_b.transpose();
  const Eigen::Vector3d field_n_nt = model_field_n_nt - at.x.block(kFieldDeviation);
  Prediction<3, kSize> mag{.value = R_b_n * field_n_nt + at.x.block(kMagBias)};
  mag.jacobian.middleCols<3>(kAttitude) = R_b_n * skew(field_n_nt) * at.R_e_n.transpose();
  mag.jacobian.middleCols<3>(kMagBias).setIdentity();
  mag.jacobian.middleCols<3>(kFieldDeviation) = -R_b_n;
  return mag;
}

Prediction<2, kSize> predict_air(const Moment& at) {
  const Vector& value = at.x.additive;
  Eigen::Vector3d air_n = at.then.velocity_n - at.x.wind_n();
  air_n.head<2>() -= value.segment<2>(kGust);
  const double speed_mps = std::max(air_n.norm(), 1.0);
  const Eigen::Vector3d right_n = at.then.R_n_b.col(1);
  const double scale = 1 + value[kAirspeedScale];

  Prediction<2, kSize> air{.value = {scale * speed_mps, right_n.dot(air_n) + value[kSideslipOffset] * speed_mps}};
  Eigen::Matrix<double, 2, 3> by_air_n;
  by_air_n << scale * air_n.transpose() / speed_mps, (right_n + value[kSideslipOffset] * air_n / speed_mps).transpose();
  air.jacobian.middleCols<3>(kVelocity) = by_air_n * at.R_e_n.transpose();
  air.jacobian.middleCols<2>(kWind) = air.jacobian.middleCols<2>(kGust) = -by_air_n.leftCols<2>();
  air.jacobian.block<1, 3>(1, kAttitude) = at.R_e_n * right_n.cross(air_n);
  air.jacobian(0, kAirspeedScale) = air.jacobian(1, kSideslipOffset) = speed_mps;
  return air;
}

Prediction<1, kSize> predict_baro(const Moment& at, double first_altitude_m) {
  const double rise_m = at.then.position.alt_m - first_altitude_m;
  const double scale = 1 + at.x.additive[kBaroScale];
  Prediction<1, kSize> baro;
  baro.value[0] = first_altitude_m + scale * rise_m + at.x.additive[kBaroOffset];
  baro.jacobian.middleCols<3>(kPosition) = -scale * at.R_e_n.col(2).transpose();
  baro.jacobian(kBaroOffset) = 1;
  baro.jacobian(kBaroScale) = rise_m;
  return baro;
}

Prediction<6, kSize> predict_fix(const Moment& at) {
  const Eigen::Matrix3d R_n_e = at.R_e_n.transpose();
  const Eigen::Vector3d force_n = at.then.acceleration_n - Eigen::Vector3d(0, 0, 9.8);
  Prediction<6, kSize> fix;
  fix.value << at.x.block(kGnssOffset), at.then.velocity_n;
  fix.jacobian.block<3, 3>(0, kPosition) = R_n_e;
  fix.jacobian.block<3, 3>(0, kVelocity) = -at.age_s * R_n_e;
  fix.jacobian.block<3, 3>(0, kGnssOffset).setIdentity();
  fix.jacobian.block<3, 3>(3, kVelocity) = R_n_e;
  fix.jacobian.block<3, 3>(3, kAttitude) = at.age_s * skew(force_n) * R_n_e;
  fix.jacobian.col(kGnssDelay) << -at.then.velocity_n, -at.then.acceleration_n;
  return fix;
}

CameraPose predict_camera(const Moment& at, const Eigen::Vector3d& camera_position_b) {
  const Eigen::Matrix3d R_e_n = ned_axes(at.then.position);
  const Eigen::Matrix3d R_e_b = R_e_n * at.then.R_n_b;
  const Eigen::Vector3d lever_e = R_e_b * camera_position_b;
  const Eigen::Vector3d rate_e = R_e_b * at.then.rate_b;
  CameraPose camera{.T_e_c = {R_e_b * at.x.R_b_c, to_ecef(at.then.position) + lever_e}};
  camera.jacobian.block<3, 3>(0, kAttitude).setIdentity();
  camera.jacobian.block<3, 3>(0, kGyroBias) = at.age_s * R_e_b;
  camera.jacobian.block<3, 3>(0, kMount) = R_e_b;
  camera.jacobian.block<3, 3>(3, kPosition).setIdentity();
  camera.jacobian.block<3, 3>(3, kVelocity) = -at.age_s * Eigen::Matrix3d::Identity();
  camera.jacobian.block<3, 3>(3, kAttitude) = -skew(lever_e);
  camera.jacobian.col(kCameraDelay) << -rate_e, -R_e_n * at.then.velocity_n - rate_e.cross(lever_e);
  return camera;
}

GroundPoint predict_ground_point(const State& x, const Pose& T_e_c, const Eigen::Matrix3d& R_e_n,
                                 const Eigen::Vector3d& point_c, const Eigen::Vector3d& on_map_e) {
  const Eigen::Matrix<double, 2, 3> level = R_e_n.leftCols<2>().transpose();
  GroundPoint point;
  point.state.value = level * (T_e_c * point_c - on_map_e) + x.additive.segment<2>(kMapOffset);
  point.state.jacobian.middleCols<2>(kMapOffset).setIdentity();
  point.by_camera << -level * skew(T_e_c.R * point_c), level;
  return point;
}

}  // namespace godwit::tight
