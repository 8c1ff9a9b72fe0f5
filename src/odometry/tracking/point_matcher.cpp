#include "odometry/tracking/point_matcher.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

namespace godwit {
namespace {

/// W with W' W equal to the inverse.
Eigen::Matrix2d whitening_of(const Eigen::Matrix2d& covariance) {
  const double first = std::sqrt(covariance(0, 0));
  const double shared = covariance(1, 0) / first;
  const double second = std::sqrt(covariance(1, 1) - shared * shared);
  return Eigen::Matrix2d{{1 / first, 0}, {-shared / (first * second), 1 / second}};
}

}  // namespace

Eigen::Vector2d PointMatcher::epipolar_slope(const Landmark& point, const Pose& T_m_c) const {
  const Eigen::Vector3d point_c = T_m_c.to_local(point.position_m);
  return normalise_jacobian(point_c * point.depth.inverse_depth()) *
         T_m_c.to_local(scene_.keyframe(point.host).T_m_c.t);
}

double PointMatcher::parallax_px(const Landmark& point, const Pose& T_m_c) const {
  return camera_.focal_px() * point.depth.inverse_depth() * epipolar_slope(point, T_m_c).norm();
}

std::optional<Match> PointMatcher::match(Tracker& tracker, Landmark& point, const PosedFrame& frame,
                                         double radius_px) const {
  const Eigen::Vector3d point_c = frame.T_m_c.to_local(point.position_m);
  Eigen::Vector2d expected = point_c.head<2>() / point_c.z();
  Eigen::Vector2d expected_px = camera_.to_pixel(expected);
  const Eigen::Matrix2d to_pixel = camera_.to_pixel_jacobian(expected);
  const Eigen::Matrix2d by_pixel = to_pixel.inverse();
  const Eigen::Vector2d shift = camera_.shutter_shift(expected_px, point_c, frame.motion);
  expected += shift;
  expected_px += to_pixel * shift;

  Eigen::Vector2d depth_sigma = Eigen::Vector2d::Zero();
  if (!point.is_triangulated()) depth_sigma = std::sqrt(point.depth.variance()) * epipolar_slope(point, frame.T_m_c);
  const std::optional<PatchMatch> found =
      tracker.find(point, frame, {expected_px, to_pixel * depth_sigma * options_.search_sigmas, radius_px});
  if (!found) return std::nullopt;

  // One Newton step from so near is exact to a thousandth of a pixel.
  Eigen::Vector2d normalised = expected + by_pixel * (found->pixel - expected_px);
  normalised += by_pixel * (found->pixel - camera_.to_pixel(normalised));
  normalised -= camera_.shutter_shift(found->pixel, point_c, frame.motion);
  const Eigen::Matrix2d covariance = by_pixel * found->covariance_px2 * by_pixel.transpose();
  return Match{.point = &point,
               .observation = {normalised, whitening_of(covariance), 0, found->pixel.cast<float>()},
               .whitening = whitening_of(covariance + depth_sigma * depth_sigma.transpose())};
}

void PointMatcher::measure_depth(const Match& match, const Pose& T_m_c, double residual_variance) const {
  Landmark& seed = *match.point;
  const Eigen::Matrix2d& W = match.observation.whitening;
  const Eigen::Vector2d slope = W * epipolar_slope(seed, T_m_c);
  const Eigen::Vector2d residual = whitened_residual(T_m_c.to_local(seed.position_m), match.observation.normalised, W);
  const double inverse_depth = seed.depth.inverse_depth();
  const double measured = inverse_depth + slope.dot(residual) / slope.squaredNorm();
  seed.measured_parallax_px = parallax_px(seed, T_m_c);
  if (!(measured > options_.least_inverse_depth_share * inverse_depth)) return seed.depth.miss();
  seed.depth.update(measured,
                    residual_variance * (1 / slope.squaredNorm() +
                                         square(inverse_depth * options_.pose_error_px / seed.measured_parallax_px)));
  scene_.place(seed);
}

}  // namespace godwit
