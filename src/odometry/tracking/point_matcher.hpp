#pragma once

#include "core/geometry/camera_model.hpp"
#include "odometry/tracking/pose_refinement.hpp"
#include "odometry/tracking/tracker.hpp"

namespace godwit {

struct PointMatcherOptions {
  /// How far along the epipolar line a seed is looked for, in sigmas of its depth.
  double search_sigmas = 2.5;
  /// What the error of the two poses adds to a measured parallax.
  double pose_error_px = 0.15;
  /// Of the inverse depth. A point that seems ten times as far is a false match.
  double least_inverse_depth_share = 0.1;
};

/// Tells a tracker where the scene's points should be, and makes observations of the pixels that it finds.
class PointMatcher {
 public:
  PointMatcher(const CameraModel& camera, const Scene& scene, const PointMatcherOptions& options = {})
      : options_(options), camera_(camera), scene_(scene) {}

  /// Looks within `radius_px` of where the point should be, and along the epipolar line for a seed.
  [[nodiscard]] std::optional<Match> match(Tracker& tracker, Landmark& point, const PosedFrame& frame,
                                           double radius_px) const;

  /// How far a point has moved in the image because the camera has left its host's place.
  [[nodiscard]] double parallax_px(const Landmark& point, const Pose& T_m_c) const;
  /// Gives a seed's depth filter the depth at which its ray meets the match.
  void measure_depth(const Match& match, const Pose& T_m_c, double residual_variance) const;

 private:
  /// d(normalised) / d(inverse depth)
  [[nodiscard]] Eigen::Vector2d epipolar_slope(const Landmark& point, const Pose& T_m_c) const;

  PointMatcherOptions options_;
  const CameraModel& camera_;
  const Scene& scene_;
};

}  // namespace godwit
