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

/// Finds the map's points in a frame, each from its first view, so that errors do not add up along a track.
class PointMatcher {
 public:
  PointMatcher(const CameraModel& camera, const LocalMap& map) : camera_(camera), map_(map) {}

  /// Looks within `doubt_px` of where the point should be, and along the epipolar line for a seed.
  [[nodiscard]] std::optional<Match> match(MapPoint& point, const PosedFrame& frame, double doubt_px);

  /// How far a point has moved in the image because the camera has left its host's place.
  [[nodiscard]] double parallax_px(const MapPoint& point, const Pose& T_m_c) const;
  /// Gives a seed's depth filter the depth at which its ray meets the match.
  void measure_depth(const Match& match, const Pose& T_m_c, double residual_variance) const;

 private:
  /// d(normalised) / d(inverse depth)
  [[nodiscard]] Eigen::Vector2d epipolar_slope(const MapPoint& point, const Pose& T_m_c) const;

  const CameraModel& camera_;
  const LocalMap& map_;
  PatchAligner aligner_;
};

}  // namespace godwit
