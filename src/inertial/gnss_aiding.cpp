#include "inertial/gnss_aiding.hpp"

#include <algorithm>
#include <cmath>

namespace godwit {
namespace {

constexpr double kWildFixSigmas = 10;
constexpr double kPositionErrorLastsS = 1;  // faster fixes repeat the same error
constexpr double kTimingJitterS = 0.02;
constexpr double kRepeatedJumpS = 10;

double squared_sigmas(const Eigen::Vector3d& residual, const Eigen::Vector3d& variance) {
  return residual.cwiseAbs2().cwiseQuotient(variance).sum();
}

}  // namespace

Motion motion_of(const So3Filter& filter) {
  const so3::State& x = filter.state();
  return {.time = filter.time(),
          .position = x.position,
          .velocity_n = x.velocity_n,
          .R_n_b = x.R_n_b,
          .rate_b = x.rate_b + x.R_n_b.transpose() * filter.earth().transport_rate_n(x.velocity_n),
          .acceleration_n = x.R_n_b * x.force_b + filter.earth().free_fall_n(x.velocity_n)};
}

bool GnssAiding::apply(const GnssSample& fix, const MotionHistory& history, So3Filter& filter) {
  const Time time = fix.time - from_seconds(gnss_.delay_s);
  const auto compare = [&] { return fix_residual(fix, history.carry(motion_of(filter), time), gnss_); };
  const Eigen::Matrix<double, 3, so3::kSize> H_velocity = so3::select(so3::kVelocity);
  const Eigen::Matrix<double, 3, so3::kSize> H_position =
      so3::select(so3::kPosition) + to_seconds(time - filter.time()) * H_velocity;

  const Motion then = history.carry(motion_of(filter), time);
  FixResidual residual = fix_residual(fix, then, gnss_);
  if (!is_live(fix.time)) {
    jump_to(residual, fix.time, filter);
    residual = compare();
  }

  const double timing_variance = delay_variance_ + (gnss_.delay_sigma_s > 0 ? square(kTimingJitterS) : 0);
  const double repeats = std::max(1.0, kPositionErrorLastsS / std::max(used_.interval_s(), 0.05));
  const Eigen::Vector3d position_variance =
      repeats * (residual.position_variance + timing_variance * then.velocity_n.cwiseAbs2());
  const Eigen::Vector3d velocity_variance =
      residual.velocity_variance.array() + timing_variance * then.acceleration_n.squaredNorm();
  const Eigen::Vector3d predicted_velocity_variance = filter.variance_of(H_velocity);
  if (std::max(squared_sigmas(residual.position_n, position_variance + filter.variance_of(H_position)),
               squared_sigmas(residual.velocity_n, velocity_variance + predicted_velocity_variance)) >
      square(kWildFixSigmas)) {
    return false;
  }

  filter.observe(H_velocity, residual.velocity_n, velocity_variance);
  filter.observe(H_position, compare().position_n, position_variance);
  refine_delay(residual, then.acceleration_n, predicted_velocity_variance);
  used_.mark(fix.time);
  return true;
}

void GnssAiding::jump_to(const FixResidual& residual, Time time, So3Filter& filter) {
  so3::State x = filter.state();
  x.position = filter.earth().moved(x.position, residual.position_n);
  x.velocity_n += residual.velocity_n;
  filter.replace(x);
  filter.forget(so3::kPosition, 4 * residual.position_variance);
  filter.forget(so3::kVelocity, (4 * residual.velocity_variance).cwiseMin(25));
  // Only a wrong attitude carries the estimate away from good fixes again so soon.
  if (jump_time_ && to_seconds(time - *jump_time_) < kRepeatedJumpS) filter.widen(so3::kAttitude, {0.01, 0.01, 0.25});
  jump_time_ = time;
  ++resets_;
}

// A fix that is older than believed lacks the latest acceleration.
void GnssAiding::refine_delay(const FixResidual& residual, const Eigen::Vector3d& acceleration_n,
                              const Eigen::Vector3d& predicted_variance) {
  constexpr double kModelErrorMps = 0.5;
  if (gnss_.delay_sigma_s == 0) return;
  const Eigen::Vector3d weight =
      ((residual.velocity_variance + predicted_variance).array() + square(kModelErrorMps)).inverse();
  delay_variance_ = 1 / (1 / delay_variance_ + acceleration_n.cwiseAbs2().dot(weight));
  gnss_.delay_s -= delay_variance_ * acceleration_n.cwiseProduct(residual.velocity_n).dot(weight);
  gnss_.delay_s = std::clamp(gnss_.delay_s, -0.3, 1.5);
  delay_variance_ = std::max(delay_variance_, square(std::min(kTimingJitterS, gnss_.delay_sigma_s)));
}

}  // namespace godwit
