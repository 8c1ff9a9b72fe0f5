#pragma once

#include <optional>
#include <vector>

#include "odometry/tracking/pose_refinement.hpp"

namespace godwit {

/// How well dead reckoning knows the camera's motion.
struct ReckoningSigmas {
  double pose_rad = 0;  ///< Of one frame's own attitude.
  double rate_radps = 0;
  double turn_share = 0;
  Eigen::Matrix3d velocity_covariance_c = Eigen::Matrix3d::Zero();
};

struct MotionGateOptions {
  /// A point is followed back over so many keyframes. Over more, the gyro's drift would hide as much as it showed.
  int keyframes = 4;
  double sigmas = 2.5;
  /// What jello and a lens that is slightly wrong do to a line of sight.
  double floor_rad = 0.001;
  /// So many points that have stood still for as long, and this share of them, speak against dead reckoning when they
  /// seem to move.
  int fewest_witnesses = 8;
  double witness_share = 0.3;
  /// So may this share of all points, if it is so soon after so many stood still.
  double sudden_share = 0.7;
  double same_ground_s = 3;
  int vouching_points = 80;
  /// The filter then has so many keyframes to find what went wrong.
  int vouched_keyframes = 8;
};

/// Drops the points that leave the plane in which dead reckoning says that still ground stays. The other points have no
/// say in that, as they may all be moving.
///
/// Ground that has stood still does not begin to move. If it seems to, dead reckoning is what has gone wrong, and all
/// points are kept so that the filter can find out how.
class MotionGate {
 public:
  explicit MotionGate(const MotionGateOptions& options = {}) : options_(options) {}

  /// The matches are of the scene's newest keyframe.
  void drop_moving(std::vector<Match>& matches, const Scene& scene, const ReckoningSigmas& sigmas);
  /// The ground has been found to move after all.
  void distrust(Scene& scene);
  /// Of the last matches, those that were dropped.
  [[nodiscard]] double moving_share() const { return moving_share_; }
  /// True while all has begun to move at once, with no point left to vouch for the ground. The points are then kept
  /// only so that the picture's turns can be set against the gyro's.
  [[nodiscard]] bool is_undecided() const { return is_undecided_; }

 private:
  [[nodiscard]] bool is_still(const Match& match, const Scene& scene, const ReckoningSigmas& sigmas) const;

  MotionGateOptions options_;
  std::optional<Time> vouched_at_;
  std::int64_t vouched_until_ = -1;
  double moving_share_ = 0;
  bool is_undecided_ = false;
};

}  // namespace godwit
