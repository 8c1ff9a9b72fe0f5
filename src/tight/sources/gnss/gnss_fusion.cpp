#include "tight/sources/gnss/gnss_fusion.hpp"

#include <Eigen/LU>

#include "inertial/fix_innovation.hpp"

namespace godwit::tight {
namespace {

constexpr double kAbsentVariance = 1e12;

double chi2_of(const Eigen::Vector3d& innovation, Eigen::Matrix3d predicted, const Eigen::Vector3d& variance) {
  predicted.diagonal() += variance;
  return innovation.dot(predicted.inverse() * innovation);
}

}  // namespace

double GnssInnovation::position_chi2(double slack_m) const {
  const Eigen::Vector3d slack_n(slack_m, slack_m, 4 * slack_m);  // a receiver's altitude wanders far more
  return chi2_of(value.head<3>(), predicted.topLeftCorner<3, 3>(), variance.head<3>() + slack_n.cwiseAbs2());
}

double GnssInnovation::velocity_chi2(double slack_mps) const {
  return chi2_of(value.tail<3>(), predicted.bottomRightCorner<3, 3>(), variance.tail<3>().array() + square(slack_mps));
}

Prediction<6, kSize> GnssFusion::predict(const Moment& at) {
  const Eigen::Matrix3d R_n_e = at.R_e_n.transpose();
  const Eigen::Vector3d force_n = at.then.acceleration_n - Eigen::Vector3d(0, 0, 9.8);
  Prediction<6, kSize> fix;
  fix.value << at.x.block(kOffset), at.then.velocity_n;
  fix.value.segment<2>(3) += at.x.additive.segment<2>(kSlide);
  fix.jacobian.block<2, 2>(3, kSlide).setIdentity();
  fix.jacobian.block<3, 3>(0, kPosition) = R_n_e;
  fix.jacobian.block<3, 3>(0, kVelocity) = -at.age_s * R_n_e;
  fix.jacobian.block<3, 3>(0, kOffset).setIdentity();
  fix.jacobian.block<3, 3>(3, kVelocity) = R_n_e;
  fix.jacobian.block<3, 3>(3, kAttitude) = at.age_s * skew(force_n) * R_n_e;
  fix.jacobian.col(kDelay) << -at.then.velocity_n, -at.then.acceleration_n;
  return fix;
}

GnssInnovation GnssFusion::innovation_of(const GnssSample& fix, const Context& context) const {
  const Msckf& filter = context.filter;
  const Motion then = context.motion_at(fix.time - from_seconds(filter.state().additive[kDelay]));
  const FixInnovation gap = fix_innovation(fix, then, gnss_);
  const Prediction<6, kSize> prediction = predict(context.moment(then));
  GnssInnovation innovation{.H = prediction.jacobian, .predicted = filter.covariance_of(prediction.jacobian)};
  innovation.value << gap.position_n - prediction.value.head<3>(), gap.velocity_n;
  innovation.value.segment<2>(3) -= filter.state().additive.segment<2>(kSlide);
  innovation.variance << gap.position_variance, gap.velocity_variance.cwiseMin(kAbsentVariance);
  if (gnss_.delay_sigma_s > 0) {
    innovation.variance.head<3>() += (options_.timing_jitter_s * then.velocity_n).cwiseAbs2();
    innovation.variance.tail<3>().array() += square(options_.timing_jitter_s * then.acceleration_n.norm());
  }
  return innovation;
}

void GnssFusion::fuse(const GnssInnovation& innovation, double interval_s, bool has_vision, Msckf& filter) {
  if (!has_vision && innovation.variance[3] < kAbsentVariance) adapt_to(innovation, interval_s, filter);
  const double repeats =
      interval_s > 0 ? std::clamp(options_.position_error_lasts_s / interval_s, 1.0, options_.most_repeats) : 1;
  const double position_factor = repeats * std::max(1.0, innovation.position_chi2() / options_.usual_chi2);
  const double velocity_factor = std::max(1.0, innovation.velocity_chi2() / options_.usual_chi2);
  for (int row = 0; row < 6; ++row) {
    if (innovation.variance[row] >= kAbsentVariance) continue;
    filter.observe(innovation.H.row(row), innovation.value[row],
                   innovation.variance[row] * (row < 3 ? position_factor : velocity_factor), {"gnss", row});
  }
  filter.inject_error();
}

// With no tracks to tell the IMU's noise, innovations that keep their sign do.
void GnssFusion::adapt_to(const GnssInnovation& innovation, double interval_s, Msckf& filter) {
  const double share = interval_s / (interval_s + options_.innovation_memory_s);
  mean_innovation_ne_ += share * (innovation.value.segment<2>(3) - mean_innovation_ne_);
  const double expected = (innovation.predicted.diagonal() + share * innovation.variance).segment<2>(3).sum();
  const double ratio = mean_innovation_ne_.squaredNorm() / expected;
  filter.scale_imu_noise(Eigen::Array2d::Ones() + (std::min(ratio, options_.most_noise_ratio) - 1) * interval_s /
                                                      (interval_s + options_.adapting_s),
                         1);
}

void GnssFusion::reset_to(const GnssInnovation& innovation, Msckf& filter) const {
  State x = filter.state();
  x.T_e_b.t += filter.R_e_n() * innovation.value.head<3>();
  x.velocity_e += filter.R_e_n() * innovation.value.tail<3>();
  filter.replace(x);
  const double speed2 = innovation.value.tail<3>().squaredNorm();
  filter.inflate(kPosition, innovation.value.head<3>().cwiseAbs2().cwiseMin(options_.most_reset_variance_m2) +
                                innovation.variance.head<3>());
  filter.inflate(kVelocity, Eigen::Vector3d::Constant(speed2 + 1));
  filter.inflate(kAttitude, Eigen::Vector3d::Constant(
                                std::min(speed2 / options_.reset_speed2_per_tilt2, options_.most_reset_tilt_rad2)));
}

}  // namespace godwit::tight
