#pragma once

#include <optional>

#include "odometry/tracking/sparse_alignment.hpp"
#include "odometry/tracking/tracker.hpp"

namespace godwit {

/// Where a ray meets level ground, as a depth along the optical axis. Rays near the horizon are cut short.
[[nodiscard]] inline double depth_to_ground(const Eigen::Vector3d& ray_c, const Eigen::Vector3d& down_c,
                                            double height) {
  return height / std::max(ray_c.dot(down_c), 0.2 * ray_c.norm());
}

struct GroundSweepOptions {
  /// No lower height is tried: there the ground passes too fast to track.
  double lowest_m = 15;
  /// With less, the gyro's error would pass for height.
  double least_parallax_px = 16;
  /// Of the image's width. With more, too little ground is in both frames.
  double most_parallax_share = 0.6;
  /// A correlation, which unrelated ground does not reach.
  double least_score = 0.35;
  /// Enough to tell one height from the next, as each height warps them all.
  std::size_t patches = 48;
};

/// Finds the height above the ground from two frames and the dead-reckoned motion between them, by trying each.
/// Unlike two-view geometry, this has no second solution over flat ground.
class GroundSweep {
 public:
  explicit GroundSweep(const GroundSweepOptions& options = {}) : options_(options) {
    points_m_.reserve(SparseAligner::kMostPatches);
  }

  /// Empty if no height fits, or the frames are too close together to tell.
  [[nodiscard]] std::optional<double> height_m(SparseAligner& aligner, const CameraModel& camera,
                                               std::span<const Landmark> seeds, const Pyramid& first_image,
                                               const PosedFrame& first, const Pyramid& second_image,
                                               const PosedFrame& second);

 private:
  GroundSweepOptions options_;
  std::vector<Eigen::Vector3d> points_m_;
};

}  // namespace godwit
