#pragma once

#include <optional>

#include "odometry/tracking/point_matcher.hpp"
#include "odometry/tracking/sparse_alignment.hpp"

namespace godwit {

/// Where a ray meets level ground, as a depth along the optical axis. Rays near the horizon are cut short.
[[nodiscard]] inline double depth_to_ground(const Eigen::Vector3d& ray_c, const Eigen::Vector3d& down_c,
                                            double height) {
  return height / std::max(ray_c.dot(down_c), 0.2 * ray_c.norm());
}

/// Finds the height above the ground from two frames and the dead-reckoned motion between them, by trying each.
/// Unlike two-view geometry, this has no second solution over flat ground.
class GroundSweep {
 public:
  GroundSweep() { points_m_.reserve(SparseAligner::kMostPatches); }

  /// Empty if no height fits, or the frames are too close together to tell.
  [[nodiscard]] std::optional<double> height_m(SparseAligner& aligner, const CameraModel& camera,
                                               std::span<const Landmark> seeds, const PosedFrame& first,
                                               const PosedFrame& second);

 private:
  std::vector<Eigen::Vector3d> points_m_;
};

}  // namespace godwit
