#pragma once

#include "core/geometry/camera_model.hpp"

namespace godwit::tight {

/// At the image's corner. Trees, shadows and the patches' own slip bias the tracks by about this much, so no flight
/// teaches the lens better, however long it is.
inline constexpr double kLensBiasPx = 0.25;

/// Where a camera should show a point. A lens's sources give the derivative of that pixel by their states.
struct Sight {
  Sight(const CameraModel& model, const Eigen::Vector3d& point_c, const CameraMotion& motion)
      : camera(model),
        normalised(point_c.hnormalized()),
        pixel(model.to_pixel(normalised)),
        to_pixel(model.to_pixel_jacobian(normalised)),
        flow(motion.flow(point_c)),
        way(motion.velocity_c.head<2>().normalized()) {}

  const CameraModel& camera;
  Eigen::Vector2d normalised;
  Eigen::Vector2d pixel;
  Eigen::Matrix2d to_pixel;
  Eigen::Vector2d flow;
  Eigen::Vector2d way;  // in which the camera moves across the image; zero at rest
};

}  // namespace godwit::tight
