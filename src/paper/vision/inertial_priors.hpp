#pragma once

#include <Eigen/Core>

#include "core/geometry/so3.hpp"

namespace godwit {

/// The visual estimate less the inertial one.
struct VisualGap {
  double pitch_rad = 0;  // about the level axis across the track, nose up
  double bank_rad = 0;   // about the track
  double altitude_m = 0;
};

struct InertialPriorsOptions {
  /// The dead bands, which are about the inertial estimate's own errors: inside them vision may be the better.
  double altitude_band_m = 25;
  double attitude_band_rad = radians(0.2);
  double climb_band_mps = 0.01;
  /// The fastest that each gap steers. It outruns the odometry's drift, and is too slow to upset the tracking.
  double pitch_limit_radps = radians(0.005);
  double climb_limit_radps = radians(0.003);
  double bank_limit_radps = radians(0.003);
  /// The barometer's noise hides the gap in climb over less.
  double climb_averaging_s = 10;
  /// After a longer gap between frames, one nudge would be a jolt.
  double longest_step_s = 3;
};

/// Slowly steers the odometry's pitch and bank, so that they and its altitude stay near the inertial ones.
/// A scene that is tilted makes level flight look like a climb, so the altitude is steered through the pitch.
class InertialPriors {
 public:
  explicit InertialPriors(const InertialPriorsOptions& options = {}) : options_(options) {}

  /// By how much the target for this frame's attitude should differ from what reprojection alone gives:
  /// bank, then pitch.
  [[nodiscard]] Eigen::Vector2d nudge_rad(const VisualGap& gap, double dt_s);

 private:
  InertialPriorsOptions options_;
  double smooth_altitude_gap_m_ = 0;
  double climb_gap_mps_ = 0;
};

}  // namespace godwit
