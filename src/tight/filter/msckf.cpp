#include "tight/filter/msckf.hpp"

#include <Eigen/LU>
#include <cassert>
#include <cmath>

#include "image/matrix_kernel.hpp"

namespace godwit::tight {
namespace {

State first_state(const Start& start, const Prior& prior) {
  const Eigen::Matrix3d R_e_n = ned_axes(start.position);
  State x{{.T_e_b = {R_e_n * start.alignment.R_n_b, to_ecef(start.position)},
           .velocity_e = R_e_n * start.velocity_n.value,
           .gyro_bias_b = start.alignment.gyro_bias_b.value,
           .accel_bias_b = start.alignment.accel_bias_b.value},
          prior.R_b_c};
  for (int i = Strapdown::kStates; i < kSize; ++i) x.additive[i] = prior.states[i].value;
  return x;
}

std::array<StateModel, kSize> with_imu_biases(Prior prior, const ImuCalibration& imu, const Alignment& known) {
  prior.declare(kGyroBias, known.gyro_bias_b, {.random_walk = imu.gyro_random_walk});
  prior.declare(kAccelBias, known.accel_bias_b, {.random_walk = imu.accel_random_walk});
  return prior.states;
}

}  // namespace

Msckf::Msckf(const ImuCalibration& imu, const Start& start, const Prior& prior, const MsckfOptions& options)
    : options_(options),
      models_(with_imu_biases(prior, imu, start.alignment)),
      x_(first_state(start, prior)),
      strapdown_(imu, start.imu, x_),
      scale_error_(imu.scale_error),
      clones_(prior.clones),
      P_(Eigen::MatrixXd::Zero(index_of(prior.clones), index_of(prior.clones))),
      error_(Eigen::VectorXd::Zero(P_.rows())),
      columns_(P_.rows(), 9) {
  for (int i = 0; i < kSize; ++i) P_(i, i) = square(models_[i].sigma);
  const double tilt = square(start.alignment.attitude_sigma_rad);
  inflate(kAttitude, {tilt, tilt, square(start.heading_sigma_rad)});
  inflate(kVelocity, start.velocity_n.sigma.cwiseAbs2());
  inflate(kPosition, start.position_sigma_n.cwiseAbs2());
}

void Msckf::propagate() {
  if (strapdown_.span_s() == 0) return;
  const Strapdown::Transition F = strapdown_.transition();
  columns_.setZero();
  for (int row = 0; row < F.rows(); ++row) {
    for (int i = 0; i < F.cols(); ++i) {
      if (F(row, i) != 0) columns_.col(row) += F(row, i) * P_.col(i);
    }
  }
  const Eigen::Matrix<double, 9, 9> corner = F.lazyProduct(columns_.topRows<Strapdown::kStates>());
  columns_.topRows<9>() = (corner + corner.transpose()) / 2;
  P_.leftCols<9>() = columns_;
  P_.topRows<9>() = columns_.transpose();
  add_process_noise();
  x_.T_e_b.R = renormalised(x_.T_e_b.R);
  strapdown_.restart();
}

// A low noise that was learned in steady flight says nothing of a gap, or of the scale errors in a turn. Those count in
// full.
Eigen::Array2d Msckf::imu_variances() {
  const double T = strapdown_.span_s();
  const double share = T / (T + options_.turn_smoothing_s);
  smoothed_rates_b_[0] += share * (strapdown_.turn_b() / T - smoothed_rates_b_[0]);
  smoothed_rates_b_[1] += share * (smoothed_rates_b_[0] - smoothed_rates_b_[1]);
  const double turning = square(scale_error_) * options_.turn_lasts_s * smoothed_rates_b_[1].squaredNorm() * T;
  return imu_noise_factors_ * strapdown_.variances() +
         (1 - imu_noise_factors_).max(0) * (strapdown_.gap_variances() + Eigen::Array2d(turning, 0));
}

void Msckf::add_process_noise() {
  const double T = strapdown_.span_s();
  const Eigen::Array2d variances = imu_variances();
  const double velocity_variance = variances[1];
  Vector added = Vector::Zero();
  added.segment<3>(kAttitude).setConstant(variances[0]);
  added.segment<3>(kVelocity).setConstant(velocity_variance);
  added.segment<3>(kPosition).setConstant(velocity_variance * T * T / 3);
  const bool is_gap = T > options_.gap_s;
  // Relearning the velocity does not tell which way the aircraft went in between.
  if (is_gap) added.segment<3>(kPosition).array() += velocity_variance * T * T * 2 / 3;
  const double turn_rad = strapdown_.turn_b().norm();
  for (int i = kGyroBias; i < kSize; ++i) {
    const StateModel& model = models_[i];
    added[i] = square(model.random_walk) * T + square(model.turn_walk) * turn_rad;
    if (model.correlation_s > 0) {
      const double kept = std::exp(-T / model.correlation_s);
      x_.additive[i] *= kept;
      P_.col(i) *= kept;
      P_.row(i) *= kept;
      added[i] += square(model.sigma) * (1 - kept * kept);
    }
    if (is_gap) added[i] += square(model.gap_sigma);
  }
  P_.diagonal().head<kSize>() += added;
  for (int axis = 0; axis < 3; ++axis) {
    P_(kPosition + axis, kVelocity + axis) += velocity_variance * T / 2;
    P_(kVelocity + axis, kPosition + axis) = P_(kPosition + axis, kVelocity + axis);
  }
  imu_noise_sums_ += variances;
  for (int i = kGyroBias; i < kSize; ++i) {
    const int probed = models_[i].probes;
    if (probed < 0) continue;
    P_(i, i) += added[probed];
    P_(probed, i) = P_(i, probed) += added[probed];
    if (probed >= kVelocity) P_(probed + 3, i) = P_(i, probed + 3) += velocity_variance * T / 2;
  }
}

void Msckf::find_cross_covariance(const Row& h) {
  assert(unpropagated_s() == 0);
  columns_.col(0).setZero();
  for (int i = 0; i < kSize; ++i) {
    if (h[i] != 0) columns_.col(0) += h[i] * P_.col(i);
  }
}

void Msckf::absorb(double innovation, double innovation_variance) {
  auto gain = columns_.col(0);
  const double inverse_sigma = 1 / std::sqrt(innovation_variance);
  gain *= inverse_sigma;
  error_ += gain * (innovation * inverse_sigma);
  add_product(-1, gain, gain.transpose(), P_);
}

void Msckf::observe(const Row& h, double innovation, double variance) {
  find_cross_covariance(h);
  absorb(innovation - h.dot(error_.head<kSize>()), std::max(h.dot(columns_.col(0).head<kSize>()), 0.0) + variance);
}

// The gain is not the best one, so the covariance takes Joseph's form.
void Msckf::observe_place(const Eigen::Matrix<double, 2, kSize>& H, const Eigen::Vector2d& innovation,
                          const Eigen::Matrix2d& noise) {
  assert(unpropagated_s() == 0);
  auto shared = columns_.leftCols<2>();
  auto gain = columns_.middleCols<2>(2);
  shared = P_.leftCols<kSize>().lazyProduct(H.transpose());
  const Eigen::Matrix2d S = H.lazyProduct(shared.topRows<kSize>()) + noise;
  const Eigen::Matrix<double, 3, 2> level = R_e_n().leftCols<2>();
  gain.setZero();
  gain.middleRows<3>(kPosition) = level * (level.transpose() * shared.middleRows<3>(kPosition)) * S.inverse();
  for (int slot = 0; slot < std::ssize(clones_); ++slot) {
    if (!clones_[slot].t.isZero(0)) gain.middleRows<3>(index_of(slot) + 3) = gain.middleRows<3>(kPosition);
  }
  error_ += gain.lazyProduct(Eigen::Vector2d(innovation - H.lazyProduct(error_.head<kSize>())));
  shared -= gain.lazyProduct(S / 2);
  add_product(-1, gain, shared.transpose(), P_);
  add_product(-1, shared, gain.transpose(), P_);
}

void Msckf::update(const Eigen::VectorXd& error, const Eigen::Ref<const Eigen::MatrixXd>& gain) {
  assert(unpropagated_s() == 0);
  error_ += error;
  add_product(-1, gain, gain.transpose(), P_, true);
  P_.triangularView<Eigen::StrictlyUpper>() = P_.transpose();
}

void Msckf::inject_error() {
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
    for (int i = 0; i < kSize; ++i) {
      if (!models_[i].is_north) continue;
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

void Msckf::clone(int slot, const CameraPose& camera) {
  assert(unpropagated_s() == 0);
  const int index = index_of(slot);
  clones_[slot] = camera.T_e_c;
  auto columns = columns_.leftCols<6>();
  columns = P_.leftCols<kSize>().lazyProduct(camera.jacobian.transpose());
  const Eigen::Matrix<double, 6, 6> own = camera.own_covariance + camera.jacobian.lazyProduct(columns.topRows<kSize>());
  columns.middleRows<6>(index) = (own + own.transpose()) / 2;
  P_.middleCols<6>(index) = columns;
  P_.middleRows<6>(index) = columns.transpose();
}

void Msckf::inflate(int index, const Eigen::Vector3d& variance) {
  const Eigen::Matrix3d axes = index <= kPosition ? R_e_n() : Eigen::Matrix3d::Identity();
  P_.block<3, 3>(index, index) += axes * variance.asDiagonal() * axes.transpose();
}

void Msckf::inflate_place(double variance) {
  const Eigen::Matrix3d added = variance * R_e_n().leftCols<2>() * R_e_n().leftCols<2>().transpose();
  const auto position_of = [](int slot) { return slot < 0 ? kPosition : index_of(slot) + 3; };
  for (int i = -1; i < std::ssize(clones_); ++i) {
    for (int j = -1; j < std::ssize(clones_); ++j) P_.block<3, 3>(position_of(i), position_of(j)) += added;
  }
}

void Msckf::inflate_heading(double variance, const Eigen::Vector3d& pivot_e) {
  const Eigen::Vector3d down_e = R_e_n().col(2);
  auto turn = columns_.col(0);
  turn.setZero();
  turn.segment<3>(kAttitude) = down_e;
  turn.segment<3>(kVelocity) = down_e.cross(x_.velocity_e);
  turn.segment<3>(kPosition) = down_e.cross(x_.T_e_b.t - pivot_e);
  for (int i = 0; i < kSize; ++i) {
    if (models_[i].is_north) turn.segment<2>(i) << -x_.additive[i + 1], x_.additive[i];
  }
  for (int slot = 0; slot < std::ssize(clones_); ++slot) {
    if (!clones_[slot].t.isZero(0)) turn.segment<6>(index_of(slot)) << down_e, down_e.cross(clones_[slot].t - pivot_e);
  }
  add_product(variance, turn, turn.transpose(), P_);
}

void Msckf::detach(int index, int count) {
  for (int i = index; i < index + count; ++i) {
    for (int other = 0; other < P_.rows(); ++other) {
      if (other < index || other >= index + count) P_(i, other) = P_(other, i) = 0;
    }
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

void Msckf::replace(int index, double value) {
  x_.additive[index] = value;
  strapdown_.locate(x_);
}

Eigen::Matrix3d Msckf::covariance_n(int index) const {
  return R_e_n().transpose() * P_.block<3, 3>(index, index) * R_e_n();
}

template Eigen::Matrix<double, 1, 1> Msckf::covariance_of(const Eigen::Matrix<double, 1, kSize>&) const;
template Eigen::Matrix<double, 3, 3> Msckf::covariance_of(const Eigen::Matrix<double, 3, kSize>&) const;

}  // namespace godwit::tight
