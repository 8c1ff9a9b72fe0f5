#pragma once

#include "core/geometry/camera_model.hpp"
#include "image/patch_alignment.hpp"
#include "odometry/tracking/pose_refinement.hpp"

namespace godwit {

/// A frame with the pose that is believed of it so far.
struct PosedFrame {
  const Pyramid& pyramid;
  Pose T_m_c;
  Eigen::Vector3d down_c;
};

/// Finds the scene's points in a frame, each from its first view, so that errors do not add up along a track.
class PointMatcher {
 public:
  PointMatcher(const CameraModel& camera, const Scene& scene) : camera_(camera), scene_(scene) {}

  /// Looks within `radius_px` of where the point should be, and along the epipolar line for a seed.
  [[nodiscard]] std::optional<Match> match(Landmark& point, const PosedFrame& frame, double radius_px);

  /// How far a point has moved in the image because the camera has left its host's place.
  [[nodiscard]] double parallax_px(const Landmark& point, const Pose& T_m_c) const;
  /// Gives a seed's depth filter the depth at which its ray meets the match.
  void measure_depth(const Match& match, const Pose& T_m_c, double residual_variance) const;

 private:
  /// d(normalised) / d(inverse depth)
  [[nodiscard]] Eigen::Vector2d epipolar_slope(const Landmark& point, const Pose& T_m_c) const;

  const CameraModel& camera_;
  const Scene& scene_;
  PatchAligner aligner_;
};

}  // namespace godwit
