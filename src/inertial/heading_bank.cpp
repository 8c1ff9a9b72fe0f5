#include "inertial/heading_bank.hpp"

#include <algorithm>
#include <cmath>

#include "core/geometry/so3.hpp"
#include "inertial/kalman.hpp"

namespace godwit {

HeadingBank::HeadingBank(const ImuSample& last, const Eigen::Matrix3d& R_n_b, double tilt_sigma_rad,
                         const Uncertain3& gyro_bias_b, const Eigen::Vector2d& velocity_ne,
                         const HeadingBankOptions& options)
    : options_(options), gyro_bias_b_(gyro_bias_b.value), last_(last) {
  constexpr double kSpacingRad = 2 * kPi / kHypotheses;
  for (int i = 0; i < kHypotheses; ++i) {
    bank_[i].R_n_b = so3_exp({0, 0, i * kSpacingRad}) * R_n_b;
    bank_[i].velocity_ne = velocity_ne;
    bank_[i].P.diagonal() << square(tilt_sigma_rad), square(tilt_sigma_rad), square(kSpacingRad / 2), 1, 1,
        gyro_bias_b.sigma.cwiseAbs2();
  }
}

void HeadingBank::add(const ImuSample& sample) {
  const double dt_s = to_seconds(sample.time - last_.time);
  gain_mps_ += turn_ * last_.specific_force_b * (dt_s / 2);
  turn_ *= so3_exp(((sample.rate_b + last_.rate_b) / 2 - gyro_bias_b_) * dt_s);
  gain_mps_ += turn_ * sample.specific_force_b * (dt_s / 2);
  span_s_ += dt_s;
  last_ = sample;
}

void HeadingBank::step(Hypothesis& one, const Eigen::Vector2d& velocity_ne, double sigma_mps) const {
  const Eigen::Vector3d gain_n = one.R_n_b * gain_mps_;
  Covariance F = Covariance::Identity();
  F.block<3, 3>(0, 5) = -one.R_n_b * span_s_;
  F.block<2, 3>(3, 0) = -skew(gain_n).topRows<2>();
  one.P = Covariance(F.lazyProduct(one.P)).lazyProduct(F.transpose());
  one.P.diagonal().head<3>().array() += square(options_.gyro_density) * span_s_;
  one.P.diagonal().segment<2>(3).array() += square(options_.accel_density) * span_s_;
  one.velocity_ne += gain_n.head<2>();
  one.R_n_b = renormalised(one.R_n_b * turn_ * so3_exp(-one.added_bias_b * span_s_));

  const double variance = square(std::max(sigma_mps, options_.velocity_sigma_mps)) +
                          (options_.delay_sigma_s / span_s_ * gain_n.head<2>()).squaredNorm();
  Eigen::Matrix<double, 8, 1> error = Eigen::Matrix<double, 8, 1>::Zero();
  double chi2 = 0;
  for (int axis = 0; axis < 2; ++axis) {
    const ScalarUpdate<8> update = update_scalar<8>(error, one.P, Eigen::Matrix<double, 1, 8>::Unit(3 + axis),
                                                    velocity_ne[axis] - one.velocity_ne[axis], variance);
    chi2 += square(update.sigmas);
    one.log_weight += std::log(update.inverse_sigma);
  }
  one.log_weight -= chi2 / 2;
  one.mean_chi2 += (chi2 - one.mean_chi2) / 20;
  one.R_n_b = so3_exp(error.head<3>()) * one.R_n_b;
  one.velocity_ne += error.segment<2>(3);
  one.added_bias_b += error.tail<3>();
}

std::optional<FoundHeading> HeadingBank::add(const Eigen::Vector2d& velocity_ne, double sigma_mps) {
  if (span_s_ < to_seconds(options_.spacing)) return std::nullopt;
  for (Hypothesis& one : bank_) step(one, velocity_ne, sigma_mps);
  turn_.setIdentity();
  gain_mps_.setZero();
  span_s_ = 0;
  return verdict();
}

std::optional<FoundHeading> HeadingBank::verdict() const {
  const Hypothesis& best = *std::ranges::max_element(bank_, {}, &Hypothesis::log_weight);
  double weights = 0;
  double variance = 0;
  for (const Hypothesis& one : bank_) {
    const double weight = std::exp(one.log_weight - best.log_weight);
    const Eigen::Matrix3d apart = one.R_n_b * best.R_n_b.transpose();
    weights += weight;
    variance += weight * (one.P(2, 2) + square(std::atan2(apart(1, 0), apart(0, 0))));
  }
  const double sigma_rad = std::sqrt(variance / weights);
  if (!(sigma_rad < options_.found_sigma_rad && best.mean_chi2 < options_.worst_mean_chi2)) return std::nullopt;
  return FoundHeading{best.R_n_b, gyro_bias_b_ + best.added_bias_b, best.velocity_ne, sigma_rad};
}

}  // namespace godwit
