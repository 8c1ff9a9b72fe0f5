#include "paper/vision/inertial_priors.hpp"

#include <algorithm>
#include <cmath>

#include "core/geometry/so3.hpp"

namespace godwit {
namespace {

/// Zero inside the dead band, and one from twice its width on.
double beyond(double gap, double band) { return std::copysign(std::clamp(std::abs(gap) / band - 1, 0.0, 1.0), gap); }

}  // namespace

Eigen::Vector2d InertialPriors::nudge_rad(const VisualGap& gap, double dt_s) {
  const double rise_m = (gap.altitude_m - smooth_altitude_gap_m_) * dt_s / (dt_s + options_.climb_averaging_s);
  smooth_altitude_gap_m_ += rise_m;
  climb_gap_mps_ += (rise_m - climb_gap_mps_ * dt_s) / (dt_s + options_.climb_averaging_s);

  const double for_altitude = beyond(gap.altitude_m, options_.altitude_band_m);
  double for_pitch = beyond(gap.pitch_rad, options_.attitude_band_rad);
  if (for_pitch * for_altitude < 0) for_pitch = 0;
  const double pitch_radps =
      options_.pitch_limit_radps * std::clamp(for_altitude + for_pitch, -1.0, 1.0) +
      options_.climb_limit_radps * std::abs(for_altitude) * beyond(climb_gap_mps_, options_.climb_band_mps);
  return -std::min(dt_s, options_.longest_step_s) *
         Eigen::Vector2d(options_.bank_limit_radps * beyond(gap.bank_rad, options_.attitude_band_rad), pitch_radps);
}

}  // namespace godwit
