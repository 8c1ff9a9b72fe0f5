#include "odometry/tracking/ground_warp.hpp"

#include <Eigen/LU>

#include "image/pyramid.hpp"

namespace godwit {

// Both frames are shown three pairs of places around the point, so that the lens need never be inverted. What each pair
// has in common is the bend, and what b's own pair has of it is taken out.
PatchWarp ground_warp(const CameraModel& camera, const Pose& T_a_b, const Eigen::Vector3d& point_b,
                      const Eigen::Vector3d& down_b, int level) {
  constexpr double kStep = 5;  // about the root mean square of a patch's offsets
  const double step_px = kStep * level_scale(level);
  const Eigen::Matrix3d homography = T_a_b.R + T_a_b.t * (down_b / down_b.dot(point_b)).transpose();
  const auto in_a = [&](const Eigen::Vector2d& normalised) {
    return camera.to_pixel(
        Eigen::Vector3d(homography * Eigen::Vector3d(normalised.x(), normalised.y(), 1)).hnormalized());
  };
  const Eigen::Vector2d middle = point_b.hnormalized();
  const Eigen::Vector2d middle_a = in_a(middle);
  const Eigen::Vector2d middle_b = camera.to_pixel(middle);
  const Eigen::Matrix2d steps = step_px * camera.to_pixel_jacobian(middle).inverse();

  Eigen::Matrix2d linear;
  std::array<Eigen::Vector2d, 3> bend_a;
  std::array<Eigen::Vector2d, 3> bend_b;
  for (int i = 0; i < 3; ++i) {
    const Eigen::Vector2d step = i < 2 ? Eigen::Vector2d(steps.col(i)) : Eigen::Vector2d(steps.col(0) + steps.col(1));
    const Eigen::Vector2d ahead_a = in_a(middle + step);
    const Eigen::Vector2d behind_a = in_a(middle - step);
    if (i < 2) linear.col(i) = (ahead_a - behind_a) / (2 * step_px);
    bend_a[i] = (ahead_a + behind_a) / 2 - middle_a;
    bend_b[i] = (camera.to_pixel(middle + step) + camera.to_pixel(middle - step)) / 2 - middle_b;
  }
  for (int i = 0; i < 3; ++i) bend_a[i] = (bend_a[i] - linear * bend_b[i]) / (kStep * step_px);

  PatchWarp warp{};
  for (int axis = 0; axis < 2; ++axis) {
    const double xx = bend_a[0][axis];
    const double yy = bend_a[1][axis];
    const std::array terms{0.0, linear(axis, 0), linear(axis, 1), xx, bend_a[2][axis] - xx - yy, yy};
    std::ranges::copy(terms, warp[axis].begin());
  }
  return warp;
}

}  // namespace godwit
