#include "paper/vision/inertial_priors.hpp"

#include <algorithm>
#include <cmath>

#include "core/geometry/so3.hpp"

namespace godwit {
namespace {

constexpr double kAltitudeBandM = 25;
constexpr double kAttitudeBandRad = radians(0.2);
constexpr double kClimbBandMps = 0.01;
constexpr double kPitchLimitRadps = radians(0.005);
constexpr double kClimbLimitRadps = radians(0.003);
constexpr double kBankLimitRadps = radians(0.003);
constexpr double kClimbAveragingS = 10;

/// Zero inside the dead band, and one from twice its width on.
double beyond(double gap, double band) { return std::copysign(std::clamp(std::abs(gap) / band - 1, 0.0, 1.0), gap); }

}  // namespace

Eigen::Vector2d InertialPriors::nudge_rad(const VisualGap& gap, double dt_s) {
  const double rise_m = (gap.altitude_m - smooth_altitude_gap_m_) * dt_s / (dt_s + kClimbAveragingS);
  smooth_altitude_gap_m_ += rise_m;
  climb_gap_mps_ += (rise_m - climb_gap_mps_ * dt_s) / (dt_s + kClimbAveragingS);

  const double for_altitude = beyond(gap.altitude_m, kAltitudeBandM);
  double for_pitch = beyond(gap.pitch_rad, kAttitudeBandRad);
  if (for_pitch * for_altitude < 0) for_pitch = 0;
  const double pitch_radps = kPitchLimitRadps * std::clamp(for_altitude + for_pitch, -1.0, 1.0) +
                             kClimbLimitRadps * std::abs(for_altitude) * beyond(climb_gap_mps_, kClimbBandMps);
  return -std::min(dt_s, 3.0) * Eigen::Vector2d(kBankLimitRadps * beyond(gap.bank_rad, kAttitudeBandRad), pitch_radps);
}

}  // namespace godwit
