#include "inertial/strapdown.hpp"

#include "inertial/imu_noise.hpp"

namespace godwit {
namespace {

constexpr double kEarthRadiusM = 6.371e6;
constexpr double kDatumReachM = 10;  // a first-order step this long is off by ten microns

Eigen::Vector3d earth_rate_e() { return {0, 0, kEarthRateRadps}; }

}  // namespace

Strapdown::Strapdown(const ImuCalibration& imu, const ImuSample& first, const InertialState& x)
    : imu_(imu), last_(first), datum_{Eigen::Vector3d::Zero(), Eigen::Matrix3d::Identity(), LocalEarth({})} {
  locate(x);
}

void Strapdown::locate(const InertialState& x) {
  if ((x.T_e_b.t - datum_.position_e).squaredNorm() > square(kDatumReachM)) {
    const Geodetic position = to_geodetic(x.T_e_b.t);
    datum_ = {x.T_e_b.t, ned_axes(position), LocalEarth(position)};
  }
  const Eigen::Vector3d step_n = datum_.R_e_n.transpose() * (x.T_e_b.t - datum_.position_e);
  R_e_n_ = datum_.R_e_n * so3_exp(datum_.earth.transport_rate_n(step_n));
  gravity_e_ = R_e_n_ * datum_.earth.gravity_n();
  const Eigen::Vector3d acceleration_e =
      x.T_e_b.R * (last_.specific_force_b - x.accel_bias_b) + gravity_e_ - 2 * earth_rate_e().cross(x.velocity_e);
  motion_ = {.time = last_.time,
             .position = datum_.earth.moved(step_n),
             .velocity_n = R_e_n_.transpose() * x.velocity_e,
             .R_n_b = R_e_n_.transpose() * x.T_e_b.R,
             .rate_b = last_.rate_b - x.gyro_bias_b - x.T_e_b.R.transpose() * earth_rate_e(),
             .acceleration_n = R_e_n_.transpose() * acceleration_e};
}

void Strapdown::advance(const ImuSample& sample, InertialState& x) {
  const double dt_s = to_seconds(sample.time - last_.time);
  const Eigen::Vector3d turn_b = (motion_.rate_b + (sample.rate_b - last_.rate_b) / 2) * dt_s;
  const Eigen::Matrix3d R_before = x.T_e_b.R;
  x.T_e_b.R = R_before * so3_exp(turn_b);
  const Eigen::Vector3d gain_e =
      (R_before * (last_.specific_force_b - x.accel_bias_b) + x.T_e_b.R * (sample.specific_force_b - x.accel_bias_b)) *
      (dt_s / 2);
  const Eigen::Vector3d change_e = gain_e + (gravity_e_ - 2 * earth_rate_e().cross(x.velocity_e)) * dt_s;
  x.T_e_b.t += (x.velocity_e + change_e / 2) * dt_s;
  x.velocity_e += change_e;

  const Eigen::Matrix3d R_step = (R_before + x.T_e_b.R) * (dt_s / 2);
  sums_.velocity_by_gyro += skew(gain_e) * (sums_.R_e_b + R_step / 2);
  sums_.R_e_b += R_step;
  sums_.force_twice_e += (sums_.force_e + gain_e / 2) * dt_s;
  sums_.force_e += gain_e;
  sums_.turn_b += turn_b;
  sums_.speeding_b += ((last_.specific_force_b + sample.specific_force_b) / 2 - x.accel_bias_b) * dt_s;
  sums_.span_s += dt_s;
  const ImuNoise noise = imu_noise(imu_, sample, dt_s);
  sums_.variances += Eigen::Array2d(noise.gyro, noise.accel) * dt_s;
  sums_.gap_variances += Eigen::Array2d(noise.gyro_of_gap, noise.accel_of_gap) * dt_s;

  last_ = sample;
  locate(x);
}

Strapdown::Transition Strapdown::transition() const {
  const double T = sums_.span_s;
  const Eigen::Matrix3d I = Eigen::Matrix3d::Identity();
  const Eigen::Vector3d down_e = R_e_n_.col(2);
  Transition F = Transition::Identity();
  F.block<3, 3>(kAttitude, kAttitude) -= skew(earth_rate_e()) * T;
  F.block<3, 3>(kAttitude, kGyroBias) = -sums_.R_e_b;
  F.block<3, 3>(kVelocity, kAttitude) = -skew(sums_.force_e);
  F.block<3, 3>(kVelocity, kVelocity) -= 2 * skew(earth_rate_e()) * T;
  F.block<3, 3>(kVelocity, kPosition) = gravity_e_.norm() / kEarthRadiusM * T * (3 * down_e * down_e.transpose() - I);
  F.block<3, 3>(kVelocity, kGyroBias) = sums_.velocity_by_gyro;
  F.block<3, 3>(kVelocity, kAccelBias) = -sums_.R_e_b;
  F.block<3, 3>(kPosition, kAttitude) = -skew(sums_.force_twice_e);
  F.block<3, 3>(kPosition, kVelocity) = T * I;
  F.block<3, 3>(kPosition, kPosition) += F.block<3, 3>(kVelocity, kPosition) * T / 2;
  F.block<3, 3>(kPosition, kGyroBias) = sums_.velocity_by_gyro * T / 3;
  F.block<3, 3>(kPosition, kAccelBias) = -sums_.R_e_b * T / 2;
  return F;
}

}  // namespace godwit
