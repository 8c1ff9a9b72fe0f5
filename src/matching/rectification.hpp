#pragma once

#include "core/geometry/camera_model.hpp"
#include "core/geometry/pose.hpp"
#include "image/still_mask.hpp"
#include "matching/map.hpp"

// w: north, east and down at the centre of a window.
namespace godwit {

/// The ground's shape under a window, at every eighth pixel.
class Relief {
 public:
  static constexpr int kCellPx = 8;

  /// Level, or with a map its elevations from that of the centre.
  void lay(const GroundWindow& window, const Map* map);
  /// Through points that vision has placed. A map's elevations add detail between them if they fit the points, up to
  /// one offset. That offset takes up the geoid, the receiver's datum and the barometer's drift alike.
  void fit(const GroundWindow& window, const Map* map, std::span<const Eigen::Vector3d> points_w);

  [[nodiscard]] const GroundWindow& window() const { return window_; }
  [[nodiscard]] Eigen::Vector3d point_w(const Eigen::Vector2d& pixel) const;
  [[nodiscard]] bool uses_elevations() const { return uses_elevations_; }

 private:
  [[nodiscard]] double down_m(const Eigen::Vector2d& pixel) const;

  GroundWindow window_;
  int columns_ = 0;
  int rows_ = 0;
  std::vector<double> down_m_;
  std::vector<Eigen::Vector3f> misses_;  // a point's place in pixels, and how far it lies below
  bool uses_elevations_ = false;
};

/// Draws the window as a frame shows it. `image` is the camera's, halved `level` times. The window's sides are
/// multiples of Relief::kCellPx. What never moves in the picture is left as a hole.
void rectify(const ImageView& image, int level, const CameraModel& camera, const Pose& T_w_c, const Relief& relief,
             GroundImage& out, const CameraMotion& motion = {}, const StillMask* still = nullptr);

}  // namespace godwit
