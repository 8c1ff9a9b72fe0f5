#include "paper/filter/so3_model.hpp"

#include "core/geometry/so3.hpp"

namespace godwit::so3 {

State plus(const State& x, const LocalEarth& earth, const Vector& error) {
  return {.R_n_b = x.R_n_b * so3_exp(error.segment<3>(kAttitude)),
          .rate_b = x.rate_b + error.segment<3>(kRate),
          .position = earth.moved(x.position, error.segment<3>(kPosition)),
          .velocity_n = x.velocity_n + error.segment<3>(kVelocity),
          .force_b = x.force_b + error.segment<3>(kForce),
          .gyro_error_b = x.gyro_error_b + error.segment<3>(kGyroError),
          .accel_error_b = x.accel_error_b + error.segment<3>(kAccelError),
          .mag_error_b_nt = x.mag_error_b_nt + error.segment<3>(kMagError),
          .field_deviation_n_nt = x.field_deviation_n_nt + error.segment<3>(kFieldDeviation)};
}

State advanced(const State& x, const LocalEarth& earth, double dt_s) {
  const Eigen::Matrix3d half_turn = so3_exp(x.rate_b * dt_s / 2);
  const Eigen::Matrix3d R_n_middle = x.R_n_b * half_turn;
  State next = x;
  next.R_n_b = R_n_middle * half_turn;
  next.velocity_n += (R_n_middle * x.force_b + earth.free_fall_n(x.velocity_n)) * dt_s;
  next.position = earth.moved(x.position, (x.velocity_n + next.velocity_n) * dt_s / 2);
  return next;
}

Transition transition(const State& x, const LocalEarth& earth, double dt_s) {
  const Eigen::Matrix3d half_turn = so3_exp(x.rate_b * dt_s / 2);
  const Eigen::Vector3d frame_rate_n = earth.transport_rate_n(x.velocity_n) + 2 * earth.earth_rate_n();
  return {.dt_s = dt_s,
          .velocity_by_attitude = -x.R_n_b * skew(half_turn * x.force_b) * dt_s,
          .velocity_by_force = x.R_n_b * half_turn * dt_s,
          .velocity_by_velocity = (skew(x.velocity_n) * earth.transport_rate_jacobian() - skew(frame_rate_n)) * dt_s};
}

void Transition::apply_on_right(Matrix& M) const {
  const Eigen::Matrix<double, kSize, 3> gain =
      M.middleCols<3>(kAttitude).lazyProduct(velocity_by_attitude.transpose()) +
      M.middleCols<3>(kForce).lazyProduct(velocity_by_force.transpose()) +
      M.middleCols<3>(kVelocity).lazyProduct(velocity_by_velocity.transpose());
  M.middleCols<3>(kPosition) += dt_s * (M.middleCols<3>(kVelocity) + gain / 2);
  M.middleCols<3>(kVelocity) += gain;
  M.middleCols<3>(kAttitude) += dt_s * M.middleCols<3>(kRate);
}

void Transition::apply_to(Vector& error) const {
  const Eigen::Vector3d gain = velocity_by_attitude * error.segment<3>(kAttitude) +
                               velocity_by_force * error.segment<3>(kForce) +
                               velocity_by_velocity * error.segment<3>(kVelocity);
  error.segment<3>(kPosition) += dt_s * (error.segment<3>(kVelocity) + gain / 2);
  error.segment<3>(kVelocity) += gain;
  error.segment<3>(kAttitude) += dt_s * error.segment<3>(kRate);
}

Prediction3 predict_gyro(const State& x, const LocalEarth& earth) {
  const Eigen::Vector3d frame_rate_b =
      x.R_n_b.transpose() * (earth.earth_rate_n() + earth.transport_rate_n(x.velocity_n));
  Prediction3 gyro{.value = x.rate_b + frame_rate_b + x.gyro_error_b};
  gyro.jacobian.middleCols<3>(kAttitude) = skew(frame_rate_b);
  gyro.jacobian.middleCols<3>(kRate).setIdentity();
  gyro.jacobian.middleCols<3>(kVelocity) = x.R_n_b.transpose() * earth.transport_rate_jacobian();
  gyro.jacobian.middleCols<3>(kGyroError).setIdentity();
  return gyro;
}

Prediction3 predict_accel(const State& x) {
  Prediction3 accel{.value = x.force_b + x.accel_error_b};
  accel.jacobian.middleCols<3>(kForce).setIdentity();
  accel.jacobian.middleCols<3>(kAccelError).setIdentity();
  return accel;
}

Prediction3 predict_mag(const State& x, const Eigen::Vector3d& model_field_n_nt) {
  const Eigen::Vector3d field_b_nt = x.R_n_b.transpose() * (model_field_n_nt - x.field_deviation_n_nt);
  Prediction3 mag{.value = field_b_nt + x.mag_error_b_nt};
  mag.jacobian.middleCols<3>(kAttitude) = skew(field_b_nt);
  mag.jacobian.middleCols<3>(kMagError).setIdentity();
  mag.jacobian.middleCols<3>(kFieldDeviation) = -x.R_n_b.transpose();
  return mag;
}

Prediction3 predict_air_velocity_b(const State& x, const Eigen::Vector3d& wind_n) {
  Prediction3 air{.value = x.R_n_b.transpose() * (x.velocity_n - wind_n)};
  air.jacobian.middleCols<3>(kAttitude) = skew(air.value);
  air.jacobian.middleCols<3>(kVelocity) = x.R_n_b.transpose();
  return air;
}

Eigen::Matrix<double, 3, kSize> select(int block) {
  Eigen::Matrix<double, 3, kSize> H = Eigen::Matrix<double, 3, kSize>::Zero();
  H.middleCols<3>(block).setIdentity();
  return H;
}

}  // namespace godwit::so3
