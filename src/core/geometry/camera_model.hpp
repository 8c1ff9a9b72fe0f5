#pragma once

#include <Eigen/Core>
#include <optional>

#include "godwit/lens.hpp"

namespace godwit {

/// Maps between pixels and the normalised plane, where a point (x, y, z) in camera axes lies at (x / z, y / z).
class CameraModel {
 public:
  explicit CameraModel(const Lens& lens);

  [[nodiscard]] const Lens& lens() const { return lens_; }
  [[nodiscard]] double focal_px() const { return (lens_.fx_px + lens_.fy_px) / 2; }

  [[nodiscard]] Eigen::Vector2d to_pixel(const Eigen::Vector2d& normalised) const;
  [[nodiscard]] Eigen::Matrix2d to_pixel_jacobian(const Eigen::Vector2d& normalised) const;
  /// The direction of a pixel, scaled to z = 1.
  [[nodiscard]] Eigen::Vector3d ray(const Eigen::Vector2d& pixel) const;
  /// Empty unless the point falls at least `margin_px` inside the image.
  [[nodiscard]] std::optional<Eigen::Vector2d> project(const Eigen::Vector3d& point_c, double margin_px = 0) const;

 private:
  Lens lens_;
  double widest2_ = 0;  // past the image's corners a distortion polynomial may fold back inside
};

/// The derivative of (x / z, y / z).
[[nodiscard]] inline Eigen::Matrix<double, 2, 3> normalise_jacobian(const Eigen::Vector3d& point_c) {
  const double inverse_z = 1 / point_c.z();
  Eigen::Matrix<double, 2, 3> J;
  J << inverse_z, 0, -point_c.x() * inverse_z * inverse_z, 0, inverse_z, -point_c.y() * inverse_z * inverse_z;
  return J;
}

}  // namespace godwit
