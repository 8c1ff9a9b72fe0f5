#include "paper/filter/gnss_aiding.hpp"

#include <algorithm>
#include <cmath>

namespace godwit {
namespace {

double squared_sigmas(const Eigen::Vector3d& innovation, const Eigen::Vector3d& variance) {
  return innovation.cwiseAbs2().cwiseQuotient(variance).sum();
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
  const auto moment = [&] { return fix.time - from_seconds(filter.gnss_delay_s()); };
  const auto compare = [&] { return fix_innovation(fix, history.carry(motion_of(filter), moment()), gnss_); };
  const Time time = moment();
  const Eigen::Matrix<double, 3, so3::kSize> H_velocity = so3::select(so3::kVelocity);
  const Eigen::Matrix<double, 3, so3::kSize> H_position =
      so3::select(so3::kPosition) + to_seconds(time - filter.time()) * H_velocity;

  const Motion then = history.carry(motion_of(filter), time);
  FixInnovation innovation = fix_innovation(fix, then, gnss_);
  if (!is_live(fix.time)) {
    jump_to(innovation, fix.time, filter);
    innovation = compare();
  }

  const double timing_variance = gnss_.delay_sigma_s > 0 ? square(options_.timing_jitter_s) : 0;
  const double repeats = std::max(1.0, options_.position_error_lasts_s / std::max(used_.interval_s(), 0.05));
  const Eigen::Vector3d position_variance =
      repeats * (innovation.position_variance + timing_variance * then.velocity_n.cwiseAbs2());
  const Eigen::Vector3d velocity_variance =
      innovation.velocity_variance.array() + timing_variance * then.acceleration_n.squaredNorm();
  const double delay_variance = filter.gnss_delay_variance();
  if (std::max(squared_sigmas(innovation.position_n, position_variance + filter.variance_of(H_position) +
                                                         delay_variance * then.velocity_n.cwiseAbs2()),
               squared_sigmas(innovation.velocity_n, velocity_variance + filter.variance_of(H_velocity) +
                                                         delay_variance * then.acceleration_n.cwiseAbs2())) >
      square(options_.wild_fix_sigmas)) {
    return false;
  }

  filter.observe(H_velocity, innovation.velocity_n, velocity_variance, -then.acceleration_n);
  filter.observe(H_position, compare().position_n, position_variance, -then.velocity_n);
  used_.mark(fix.time);
  return true;
}

void GnssAiding::jump_to(const FixInnovation& innovation, Time time, So3Filter& filter) {
  so3::State x = filter.state();
  x.position = filter.earth().moved(x.position, innovation.position_n);
  x.velocity_n += innovation.velocity_n;
  filter.replace(x);
  filter.reinitialise(so3::kPosition, 4 * innovation.position_variance);
  filter.reinitialise(so3::kVelocity, (4 * innovation.velocity_variance).cwiseMin(25));
  if (jump_time_ && to_seconds(time - *jump_time_) < options_.repeated_jump_s)
    filter.inflate(so3::kAttitude, {0.01, 0.01, 0.25});
  jump_time_ = time;
  ++resets_;
}

}  // namespace godwit
