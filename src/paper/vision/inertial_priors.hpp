#pragma once

#include <Eigen/Core>

namespace godwit {

/// The visual estimate less the inertial one.
struct VisualGap {
  double pitch_rad = 0;  // about the level axis across the track, nose up
  double bank_rad = 0;   // about the track
  double altitude_m = 0;
};

/// Slowly steers the odometry's pitch and bank, so that they and its altitude stay near the inertial ones.
/// A scene that is tilted makes level flight look like a climb, so the altitude is steered through the pitch.
class InertialPriors {
 public:
  /// By how much the target for this frame's attitude should differ from what reprojection alone gives:
  /// bank, then pitch.
  [[nodiscard]] Eigen::Vector2d nudge_rad(const VisualGap& gap, double dt_s);

 private:
  double smooth_altitude_gap_m_ = 0;
  double climb_gap_mps_ = 0;
};

}  // namespace godwit
