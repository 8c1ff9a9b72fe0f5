#include "tight/filter/msckf.hpp"

#include <cmath>

namespace godwit::tight {
namespace {

// Weather, as random walks. A wind that changes by 3 m/s in ten minutes is two sigmas.
constexpr double kWindWalk = 0.06;  // m / s^1.5
constexpr double kGustSigmaMps = 0.7;
constexpr double kWorstGustMps = 4;
constexpr double kGustLastsS = 8;
constexpr double kBaroWalk = 0.25;         // m / s^0.5
constexpr double kDeviationWalk = 1.5;     // nT / s^0.5
constexpr double kMapOffsetLastsS = 7200;  // it differs from one sheet of a survey to the next
constexpr double kSoftIronNtPerRad = 60;   // a bias that changes as the aircraft turns

State first_state(const Sensors& sensors, const Start& start) {
  const Eigen::Matrix3d R_e_n = ned_axes(start.position);
  State x{.T_e_b = {R_e_n * start.alignment.R_n_b, to_ecef(start.position)},
          .velocity_e = R_e_n * start.velocity_n.value};
  x.additive.segment<12>(kGyroBias) << start.alignment.gyro_bias_b.value, start.alignment.accel_bias_b.value,
      start.alignment.mag_bias_b_nt.value, start.alignment.field_deviation_n_nt.value;
  x.additive[kGnssDelay] = sensors.gnss.delay_s;
  if (sensors.camera) {
    x.R_b_c = renormalised(sensors.camera->R_b_c);
    x.additive[kCameraDelay] = sensors.camera->delay_s;
  }
  return x;
}

}  // namespace

Msckf::Msckf(const Sensors& sensors, const Start& start, int clones)
    : sensors_(sensors),
      x_(first_state(sensors, start)),
      strapdown_(sensors.imu, start.imu, x_),
      clones_(clones),
      P_(Eigen::MatrixXd::Zero(index_of(clones), index_of(clones))),
      error_(Eigen::VectorXd::Zero(P_.rows())),
      columns_(P_.rows(), 9) {
  const Alignment& known = start.alignment;
  Vector sigma = Vector::Zero();
  sigma.segment<12>(kGyroBias) << known.gyro_bias_b.sigma, known.accel_bias_b.sigma, known.mag_bias_b_nt.sigma,
      known.field_deviation_n_nt.sigma;
  sigma.segment<2>(kWind).setConstant(10);
  sigma.segment<2>(kGust).setConstant(kGustSigmaMps);
  sigma[kBaroScale] = 0.03;
  sigma[kAirspeedScale] = std::max(sensors.airspeed.scale_sigma, 0.015);  // an offset passes for one
  sigma[kSideslipOffset] = 0.03;
  sigma.segment<3>(kGnssOffset) = sensors.gnss.offset_sigma_m * Eigen::Vector3d(1, 1, 1.5);
  sigma[kGnssDelay] = sensors.gnss.delay_sigma_s;
  sigma.segment<2>(kMapOffset).setConstant(sensors.map_offset_sigma_m);
  if (sensors.camera) {
    sigma.segment<3>(kMount).setConstant(sensors.camera->mount_sigma_rad);
    sigma[kCameraDelay] = sensors.camera->delay_sigma_s;
    sigma[kFocalScale] = sensors.camera->focal_sigma;
  }
  P_.diagonal().head<kSize>() = sigma.cwiseAbs2();
  const double tilt = square(known.attitude_sigma_rad);
  inflate(kAttitude, {tilt, tilt, square(start.heading_sigma_rad)});
  inflate(kVelocity, start.velocity_n.sigma.cwiseAbs2());
  inflate(kPosition, start.position_sigma_n.cwiseAbs2());
  if (!start.fix_time) return;

  // The first position is a fix, and shares its offset and its delay.
  Eigen::Matrix<double, 3, 4> by_gnss;
  by_gnss << -R_e_n(), x_.velocity_e;
  const Eigen::Matrix<double, 3, 4> shared = by_gnss * P_.block<4, 4>(kGnssOffset, kGnssOffset);
  P_.block<3, 4>(kPosition, kGnssOffset) = shared;
  P_.block<4, 3>(kGnssOffset, kPosition) = shared.transpose();
  P_.block<3, 3>(kPosition, kPosition) += shared * by_gnss.transpose();
}

void Msckf::propagate() {
  if (strapdown_.span_s() == 0) return;
  const Transition F = strapdown_.transition();
  columns_.setZero();
  for (int row = 0; row < F.rows(); ++row) {
    for (int i = 0; i < F.cols(); ++i) {
      if (F(row, i) != 0) columns_.col(row) += F(row, i) * P_.col(i);
    }
  }
  const Eigen::Matrix<double, 9, 9> corner = F.lazyProduct(columns_.topRows<15>());
  columns_.topRows<9>() = (corner + corner.transpose()) / 2;
  P_.leftCols<9>() = columns_;
  P_.topRows<9>() = columns_.transpose();
  add_process_noise();
  x_.T_e_b.R = renormalised(x_.T_e_b.R);
  strapdown_.restart();
}

void Msckf::add_process_noise() {
  const double T = strapdown_.span_s();
  const double kept = std::exp(-T / kGustLastsS);
  x_.additive.segment<2>(kGust) *= kept;
  P_.middleCols<2>(kGust) *= kept;
  P_.middleRows<2>(kGust) *= kept;
  const double map_kept = std::exp(-T / kMapOffsetLastsS);
  x_.additive.segment<2>(kMapOffset) *= map_kept;
  P_.middleCols<2>(kMapOffset) *= map_kept;
  P_.middleRows<2>(kMapOffset) *= map_kept;

  const double velocity_variance = imu_noise_factor_ * strapdown_.velocity_variance();
  Vector added = Vector::Zero();
  added.segment<3>(kAttitude).setConstant(imu_noise_factor_ * strapdown_.attitude_variance());
  added.segment<3>(kVelocity).setConstant(velocity_variance);
  added.segment<3>(kPosition).setConstant(velocity_variance * T * T / 3);
  added.segment<3>(kGyroBias).setConstant(square(sensors_.imu.gyro_random_walk) * T);
  added.segment<3>(kAccelBias).setConstant(square(sensors_.imu.accel_random_walk) * T);
  added.segment<3>(kMagBias).setConstant(square(sensors_.mag.bias_random_walk) * T +
                                         square(kSoftIronNtPerRad) * strapdown_.turn_rad());
  added.segment<3>(kFieldDeviation).setConstant(square(kDeviationWalk) * T);
  added.segment<2>(kWind).setConstant(square(kWindWalk) * T);
  added.segment<2>(kGust).setConstant(square(kGustSigmaMps) * (1 - kept * kept));
  added.segment<2>(kMapOffset).setConstant(square(sensors_.map_offset_sigma_m) * (1 - map_kept * map_kept));
  if (T > 1) {
    // After a gap in the IMU, the speed and so the scale of the next map rest on the air of one moment.
    added.segment<2>(kGust).array() += square(kWorstGustMps);
    // Relearning the velocity does not tell which way the aircraft went in between.
    added.segment<2>(kPosition).array() += velocity_variance * T * T * 2 / 3;
  }
  added[kBaroOffset] = square(kBaroWalk) * T;
  added.segment<3>(kGnssOffset).setConstant(square(sensors_.gnss.offset_random_walk) * T);
  P_.diagonal().head<kSize>() += added;
  for (int axis = 0; axis < 3; ++axis) {
    P_(kPosition + axis, kVelocity + axis) += velocity_variance * T / 2;
    P_(kVelocity + axis, kPosition + axis) = P_(kPosition + axis, kVelocity + axis);
  }
}

void Msckf::spread_by(const Row& h) {
  columns_.col(0).setZero();
  for (int i = 0; i < kSize; ++i) {
    if (h[i] != 0) columns_.col(0) += h[i] * P_.col(i);
  }
}

void Msckf::absorb(double innovation, double innovation_variance) {
  auto spread = columns_.col(0);
  const double inverse_sigma = 1 / std::sqrt(innovation_variance);
  spread *= inverse_sigma;
  error_ += spread * (innovation * inverse_sigma);
  for (Eigen::Index i = 0; i < P_.cols(); ++i) P_.col(i) -= spread[i] * spread;
}

void Msckf::observe(const Row& h, double residual, double variance) {
  spread_by(h);
  absorb(residual - h.dot(error_.head<kSize>()), std::max(h.dot(columns_.col(0).head<kSize>()), 0.0) + variance);
}

void Msckf::observe(const GroundPoint& point, int slot, const Eigen::Vector2d& residual, double variance) {
  for (int row = 0; row < 2; ++row) {
    const Row h = point.state.jacobian.row(row);
    const auto times = [&](const Eigen::Ref<const Eigen::VectorXd>& v) {
      return h.dot(v.head<kSize>()) + point.by_camera.row(row).dot(v.segment<6>(index_of(slot)));
    };
    spread_by(h);
    for (int i = 0; i < 6; ++i) columns_.col(0) += point.by_camera(row, i) * P_.col(index_of(slot) + i);
    absorb(residual[row] - times(error_), std::max(times(columns_.col(0)), 0.0) + variance);
  }
}

Eigen::Matrix2d Msckf::covariance_of(const GroundPoint& point, int slot) const {
  const int index = index_of(slot);
  const Eigen::Matrix<double, 2, 6> by_camera = point.state.jacobian.lazyProduct(P_.block<kSize, 6>(0, index));
  const Eigen::Matrix2d shared = by_camera * point.by_camera.transpose();
  return covariance_of(point.state.jacobian) + shared + shared.transpose() +
         point.by_camera * P_.block<6, 6>(index, index) * point.by_camera.transpose();
}

void Msckf::update(const Eigen::VectorXd& error, const Eigen::Ref<const Eigen::MatrixXd>& spread) {
  error_ += error;
  for (Eigen::Index k = 0; k < spread.cols(); ++k) {
    for (Eigen::Index i = 0; i < P_.cols(); ++i)
      P_.col(i).tail(P_.rows() - i) -= spread(i, k) * spread.col(k).tail(P_.rows() - i);
  }
  P_.triangularView<Eigen::StrictlyUpper>() = P_.transpose();
}

void Msckf::settle() {
  if (error_.isZero(0)) return;
  keep_null_space();
  x_ = plus(x_, error_.head<kSize>());
  for (int slot = 0; slot < static_cast<int>(clones_.size()); ++slot) {
    clones_[slot].R = so3_exp(error_.segment<3>(index_of(slot))) * clones_[slot].R;
    clones_[slot].t += error_.segment<3>(index_of(slot) + 3);
  }
  error_.setZero();
  strapdown_.locate(x_);
}

// A turn of the whole world moves each vector across itself, so the error that stands for it changes whenever a
// vector is corrected. Carrying the covariance along, as an invariant filter does, stops the filter from taking that
// change for knowledge of its heading.
void Msckf::keep_null_space() {
  const auto for_each_vector = [this](auto carry) {
    carry(kVelocity, kAttitude, skew(error_.segment<3>(kVelocity)));
    carry(kPosition, kAttitude, skew(error_.segment<3>(kPosition)));
    for (int i = kSize; i < error_.size(); i += 6) carry(i + 3, i, skew(error_.segment<3>(i + 3)));
    for (const int i : {kWind, kGust}) {
      // The third row is zero, and leaves the next state alone.
      carry(i, kAttitude, Eigen::Vector3d(error_[i + 1], -error_[i], 0) * R_e_n().col(2).transpose());
    }
  };
  const auto on_right = [this](int vector, int attitude, const Eigen::Matrix3d& G) {
    for (int i = 0; i < 3; ++i) {
      P_.col(vector + i) -=
          G(i, 0) * P_.col(attitude) + G(i, 1) * P_.col(attitude + 1) + G(i, 2) * P_.col(attitude + 2);
    }
  };
  for_each_vector(on_right);
  P_.transposeInPlace();
  for_each_vector(on_right);
}

void Msckf::clone(int slot, const CameraPose& camera, double attitude_sigma_rad, double position_sigma_m) {
  const int index = index_of(slot);
  clones_[slot] = camera.T_e_c;
  auto columns = columns_.leftCols<6>();
  columns = P_.leftCols<kSize>().lazyProduct(camera.jacobian.transpose());
  Eigen::Matrix<double, 6, 6> own = camera.jacobian.lazyProduct(columns.topRows<kSize>());
  own.diagonal().head<3>().array() += square(attitude_sigma_rad);
  own.diagonal().tail<3>().array() += square(position_sigma_m);
  columns.middleRows<6>(index) = (own + own.transpose()) / 2;
  P_.middleCols<6>(index) = columns;
  P_.middleRows<6>(index) = columns.transpose();
}

void Msckf::inflate(int index, const Eigen::Vector3d& variance) {
  const Eigen::Matrix3d axes = index <= kPosition ? R_e_n() : Eigen::Matrix3d::Identity();
  P_.block<3, 3>(index, index) += axes * variance.asDiagonal() * axes.transpose();
}

void Msckf::widen_place(double variance) {
  const Eigen::Matrix3d added = variance * R_e_n().leftCols<2>() * R_e_n().leftCols<2>().transpose();
  const auto position_of = [](int slot) { return slot < 0 ? kPosition : index_of(slot) + 3; };
  for (int i = -1; i < std::ssize(clones_); ++i) {
    for (int j = -1; j < std::ssize(clones_); ++j) P_.block<3, 3>(position_of(i), position_of(j)) += added;
  }
}

void Msckf::reinitialise(int index, double variance) {
  P_.col(index).setZero();
  P_.row(index).setZero();
  P_(index, index) = variance;
}

void Msckf::replace(const State& x) {
  x_ = x;
  strapdown_.locate(x_);
}

Eigen::Matrix3d Msckf::covariance_n(int index) const {
  return R_e_n().transpose() * P_.block<3, 3>(index, index) * R_e_n();
}

}  // namespace godwit::tight
