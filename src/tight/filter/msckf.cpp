#include "tight/filter/msckf.hpp"

#include <Eigen/LU>
#include <cassert>
#include <cmath>

#include "image/matrix_kernel.hpp"
#include "inertial/imu_noise.hpp"

namespace godwit::tight {
namespace {

/// Only tracks teach the gains well, so with no camera the scale errors count as noise in full.
ImuCalibration with_scale_errors_of(double share, ImuCalibration imu) {
  imu.scale_error *= share;
  return imu;
}

/// Which of the gyro's six gains an element of its symmetric matrix is.
constexpr int gyro_gain_at(int row, int column) { return kGyroGain + (row == column ? row : 2 + row + column); }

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

Msckf::Msckf(const ImuCalibration& imu, const Start& start, const Prior& prior, const MsckfOptions& options,
             int supposed_steps)
    : options_(options),
      models_(with_imu_biases(prior, imu, start.alignment)),
      x_(first_state(start, prior)),
      strapdown_(with_scale_errors_of(prior.clones > 0 ? options.wandering_gain_share : 1, imu), start.imu, x_),
      clones_(prior.clones),
      P_(Eigen::MatrixXd::Zero(index_of(prior.clones), index_of(prior.clones))),
      error_(Eigen::VectorXd::Zero(P_.rows())),
      uncarried_(error_),
      gains_(P_.rows(), 8),
      signatures_(supposed_steps, index_of(prior.clones)),
      seen_(supposed_steps, 9),
      columns_(P_.rows(), 9) {
  for (int i = 0; i < kSize; ++i) P_(i, i) = square(models_[i].sigma);
  const double tilt = square(start.alignment.attitude_sigma_rad);
  inflate(kAttitude, {tilt, tilt, square(start.heading_sigma_rad)});
  inflate(kVelocity, start.velocity_n.sigma.cwiseAbs2());
  inflate(kPosition, start.position_sigma_n.cwiseAbs2());
}

void Msckf::advance(ImuSample sample) {
  // In level flight the biases stand for all of the error.
  const Eigen::Vector3d rate_b = sample.rate_b - x_.gyro_bias_b;
  for (int i = 0; i < 9; ++i) sample.rate_b[i % 3] -= x_.additive[gyro_gain_at(i % 3, i / 3)] * rate_b[i / 3];
  sample.specific_force_b -= Eigen::Matrix3d(&x_.additive[kAccelGain]) * (sample.specific_force_b - level_force_b());
  strapdown_.advance(sample, x_);
}

void Msckf::propagate() {
  if (strapdown_.span_s() == 0) return;
  // Over one stretch, an error of a gain is one of the bias in proportion to the mean reading.
  constexpr int kMoving = kAccelGain + 9;
  Eigen::Matrix<double, 9, kMoving> F = Eigen::Matrix<double, 9, kMoving>::Zero();
  F.leftCols<Strapdown::kStates>() = strapdown_.transition();
  const Eigen::Vector3d rate_b = strapdown_.turn_b() / strapdown_.span_s();
  const Eigen::Vector3d force_b = strapdown_.speeding_b() / strapdown_.span_s() - level_force_b();
  for (int i = 0; i < 9; ++i) {
    F.col(gyro_gain_at(i % 3, i / 3)) += rate_b[i / 3] * F.col(kGyroBias + i % 3);
    F.col(kAccelGain + i) = force_b[i / 3] * F.col(kAccelBias + i % 3);
  }
  columns_.setZero();
  add_product(1, P_.leftCols<kMoving>(), F.transpose(), columns_);
  uncarried_.segment<3>(kPosition) += strapdown_.span_s() * uncarried_.segment<3>(kVelocity);
  const Eigen::Matrix<double, 9, 9> corner = F.lazyProduct(columns_.topRows<kMoving>());
  columns_.topRows<9>() = (corner + corner.transpose()) / 2;
  P_.leftCols<9>() = columns_;
  P_.topRows<9>() = columns_.transpose();
  seen_.setZero();
  add_product(1, signatures_.errors.leftCols<kMoving>(), F.transpose(), seen_);
  signatures_.errors.leftCols<9>() = seen_;
  integrate_rates();
  add_process_noise();
  x_.T_e_b.R = renormalised(x_.T_e_b.R);
  strapdown_.restart();
}

void Msckf::integrate_rates() {
  const double T = strapdown_.span_s();
  for (int i = kGyroBias; i < kSize; ++i) {
    const int rate = models_[i].rate;
    if (rate < 0) continue;
    signatures_.errors.col(i) += T * signatures_.errors.col(rate);
    if (P_(rate, rate) == 0) continue;
    x_.additive[i] += T * x_.additive[rate];
    P_.col(i) += T * P_.col(rate);
    P_.row(i) += T * P_.row(rate);
  }
}

void Msckf::add_process_noise() {
  const double T = strapdown_.span_s();
  // A low noise that was learned says nothing of a gap, which counts in full.
  const Eigen::Array2d variances =
      imu_noise_factors_ * strapdown_.variances() + (1 - imu_noise_factors_).max(0) * strapdown_.gap_variances();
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
    added[i] =
        square(model.random_walk * (is_aided_ ? 1 : model.unaided_share)) * T + square(model.turn_walk) * turn_rad;
    if (model.correlation_s > 0) {
      const double kept = std::exp(-T / model.correlation_s);
      x_.additive[i] *= kept;
      P_.col(i) *= kept;
      P_.row(i) *= kept;
      signatures_.errors.col(i) *= kept;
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

void Msckf::observe(const Row& h, double innovation, double variance, const Label& label) {
  assert(unpropagated_s() == 0);
  auto gain = gains_.col(held_gains_);
  auto seen = seen_.col(held_gains_);
  gain.setZero();
  seen.setZero();
  for (int i = 0; i < kSize; ++i) {
    if (h[i] == 0) continue;
    gain += h[i] * P_.col(i);
    seen += h[i] * signatures_.errors.col(i);
  }
  for (int k = 0; k < held_gains_; ++k) {
    const double shared = h.dot(gains_.col(k).head<kSize>());
    gain -= shared * gains_.col(k);
    seen -= shared * seen_.col(k);
  }
  innovation -= h.dot(error_.head<kSize>());
  variance += std::max(h.dot(gain.head<kSize>()), 0.0);
  show(label, innovation, variance);
  // An outlier counts as noisier than was said. So it moves the state little, and only several that agree make a
  // failure.
  variance = std::max(variance, square(innovation) / options_.most_chi2);
  gain /= std::sqrt(variance);
  seen /= std::sqrt(variance);
  signatures_.weigh(seen, innovation / std::sqrt(variance), label.is_assumed ? 0 : 1);
  error_ += innovation / std::sqrt(variance) * gain;
  if (++held_gains_ == gains_.cols() || !holds_gains_) release_gains();
}

void Msckf::release_gains() {
  if (held_gains_ == 0) return;
  add_product(-1, gains_.leftCols(held_gains_), gains_.leftCols(held_gains_).transpose(), P_);
  signatures_.correct(seen_.leftCols(held_gains_), gains_.leftCols(held_gains_));
  held_gains_ = 0;
}

void Msckf::show(const Label& label, double innovation, double variance) const {
  if (listener_ == nullptr || !*listener_ || label.source.empty()) return;
  (*listener_)({motion().time, label.source, label.axis, innovation, std::sqrt(variance)});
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
  seen_.leftCols<2>().setZero();
  add_product(1, signatures_.errors.leftCols<kSize>(), H.transpose(), seen_.leftCols<2>());
  signatures_.correct(seen_.leftCols<2>(), gain);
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

void Msckf::open(const Eigen::Ref<const Eigen::MatrixXd>& spread) {
  add_product(1, spread, spread.transpose(), P_);
  ++openings_;
}

void Msckf::inject_error() {
  if (error_.isZero(0)) return;
  carry_present();
  corrected_ += error_.head<kSize>();
  x_ = plus(x_, error_.head<kSize>());
  for (int slot = 0; slot < static_cast<int>(clones_.size()); ++slot) {
    clones_[slot].R = so3_exp(error_.segment<3>(index_of(slot))) * clones_[slot].R;
    clones_[slot].t += error_.segment<3>(index_of(slot) + 3);
  }
  error_.setZero();
  strapdown_.locate(x_);
}

void Msckf::clone(int slot, const CameraPose& camera) {
  assert(unpropagated_s() == 0);
  carry_clones();
  const int index = index_of(slot);
  clones_[slot] = camera.T_e_c;
  auto columns = columns_.leftCols<6>();
  columns.setZero();
  add_product(1, P_.leftCols<kSize>(), camera.jacobian.transpose(), columns);
  const Eigen::Matrix<double, 6, 6> own = camera.own_covariance + camera.jacobian.lazyProduct(columns.topRows<kSize>());
  columns.middleRows<6>(index) = (own + own.transpose()) / 2;
  P_.middleCols<6>(index) = columns;
  P_.middleRows<6>(index) = columns.transpose();
  signatures_.errors.middleCols<6>(index).setZero();
  add_product(1, signatures_.errors.leftCols<kSize>(), camera.jacobian.transpose(),
              signatures_.errors.middleCols<6>(index));
}

void Msckf::inflate(int index, const Eigen::Vector3d& variance) {
  const Eigen::Matrix3d axes = index <= kPosition ? R_e_n() : Eigen::Matrix3d::Identity();
  P_.block<3, 3>(index, index) += axes * variance.asDiagonal() * axes.transpose();
}

void Msckf::inflate_place(double variance, std::optional<int> opposite) {
  auto moved = columns_.leftCols<2>();
  moved.setZero();
  moved.middleRows<3>(kPosition) = R_e_n().leftCols<2>();
  for (int slot = 0; slot < std::ssize(clones_); ++slot)
    moved.middleRows<3>(index_of(slot) + 3) = R_e_n().leftCols<2>();
  if (opposite) moved.middleRows<2>(*opposite) = -Eigen::Matrix2d::Identity();
  add_product(variance, moved, moved.transpose(), P_);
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
  signatures_.errors.col(index).setZero();
}

void Msckf::replace(const State& x) {
  x_ = x;
  signatures_.score.setZero();
  strapdown_.locate(x_);
}

void Msckf::replace(int index, double value) {
  x_.additive[index] = value;
  strapdown_.locate(x_);
}

Eigen::Matrix3d Msckf::covariance_n(int index) const {
  return R_e_n().transpose() * P_.block<3, 3>(index, index) * R_e_n();
}

Eigen::Matrix<double, 9, 9> Msckf::motion_covariance_n() const {
  constexpr std::array kOrder{kPosition, kVelocity, kAttitude};
  Eigen::Matrix<double, 9, 9> covariance;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j <= i; ++j) {
      const Eigen::Matrix3d block = R_e_n().transpose() * P_.block<3, 3>(kOrder[i], kOrder[j]) * R_e_n();
      covariance.block<3, 3>(3 * j, 3 * i) = block.transpose();
      covariance.block<3, 3>(3 * i, 3 * j) = block;
    }
  }
  // The filter's body axes are the gyro's, which nothing on board can set against the airframe's.
  covariance.diagonal().tail<3>().array() += square(models_[kGyroGain].sigma) / 2;
  return covariance;
}

template Eigen::Matrix<double, 1, 1> Msckf::covariance_of(const Eigen::Matrix<double, 1, kSize>&) const;
template Eigen::Matrix<double, 3, 3> Msckf::covariance_of(const Eigen::Matrix<double, 3, kSize>&) const;

}  // namespace godwit::tight
