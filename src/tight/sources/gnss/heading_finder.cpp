#include "tight/sources/gnss/heading_finder.hpp"

#include <algorithm>
#include <cmath>

namespace godwit::tight {

void HeadingFinder::loosen(Time fix_time, Msckf& filter) const {
  if (is_proven_ || fix_time - fixed_at_ > options_.longest_silence) return;
  const double lost_mps2 = std::min(filter.heading_variance(), 1.0) * filter.motion().acceleration_n.head<2>().norm();
  const double variance = square(lost_mps2) * options_.manoeuvre_s * to_seconds(fix_time - fixed_at_);
  filter.inflate(kVelocity, {variance, variance, 0});
}

std::optional<FoundHeading> HeadingFinder::search(const GnssSample& fix, const Msckf& filter) {
  if (!fix.velocity_ne) return std::nullopt;
  if (bank_ && fix.time - fixed_at_ < options_.longest_silence && fix.time - begun_ < options_.longest_search) {
    return bank_->add(*fix.velocity_ne, fix.sigma_velocity_mps.value_or(0));
  }
  // A wrong heading has made the filter's tilt and bias worse than it says.
  constexpr double kLeastTiltRad = 0.04;
  constexpr double kLeastBiasRadps = 2e-3;
  const double tilt_rad = kLeastTiltRad + std::sqrt(filter.covariance_n(kAttitude).diagonal().head<2>().maxCoeff());
  const Uncertain3 bias_b{filter.state().gyro_bias_b, filter.sigmas<3>(kGyroBias).array() + kLeastBiasRadps};
  bank_.emplace(last_, filter.motion().R_n_b, tilt_rad, bias_b, *fix.velocity_ne, options_.bank);
  begun_ = fix.time;
  return std::nullopt;
}

bool HeadingFinder::add(const GnssSample& fix, bool may_go_by_course, Context& context) {
  const Msckf& filter = context.filter;
  is_proven_ = is_proven_ && filter.heading_variance() < square(options_.open_sigma_rad);
  const std::optional<FoundHeading> found = is_proven_ ? std::nullopt : search(fix, filter);
  fixed_at_ = fix.time;
  if (is_proven_) return false;

  context.fuse_pending();
  State x = filter.state();
  if (!found) {
    const std::optional<double> error_rad =
        may_go_by_course ? course_.lasting_error_rad(filter.motion(), context.air) : std::nullopt;
    if (!error_rad) return false;
    x.T_e_b.R = so3_exp(-*error_rad * filter.R_e_n().col(2)) * x.T_e_b.R;
    context.reset_heading(x, course_.reset_variance_rad2());
    return true;
  }

  bank_.reset();
  is_proven_ = true;
  if (so3_log(found->R_n_b * filter.motion().R_n_b.transpose()).norm() < options_.gross_error_rad &&
      filter.heading_variance() < square(options_.open_sigma_rad)) {
    return false;
  }
  x.T_e_b.R = filter.R_e_n() * found->R_n_b;
  x.velocity_e = filter.R_e_n() * Eigen::Vector3d(found->velocity_ne.x(), found->velocity_ne.y(),
                                                  fix.velocity_down_mps.value_or(filter.motion().velocity_n.z()));
  x.gyro_bias_b = found->gyro_bias_b;
  context.reset_heading(x, {2e-3, 2e-3, square(1.5 * found->sigma_rad)});
  return true;
}

void HeadingFinder::keep_open(Context& context) const {
  if (is_proven_ || is_given_ || context.watch.compass.is_working() || context.watch.flight.has_flown()) return;
  Msckf& filter = context.filter;
  const double lacking = square(options_.unknown_sigma_rad) - filter.heading_variance();
  if (lacking > 0) filter.inflate_heading(lacking, filter.state().T_e_b.t);
}

}  // namespace godwit::tight
