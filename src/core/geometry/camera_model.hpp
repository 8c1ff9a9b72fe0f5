#pragma once

#include <Eigen/Geometry>
#include <cmath>
#include <optional>
#include <vector>

#include "godwit/lens.hpp"

namespace godwit {

/// How a camera moves while its rows are read, in its own axes.
struct CameraMotion {
  Eigen::Vector3d rate_c = Eigen::Vector3d::Zero();
  Eigen::Vector3d velocity_c = Eigen::Vector3d::Zero();

  /// How fast a point that stands still crosses the normalised plane.
  [[nodiscard]] Eigen::Vector2d flow(const Eigen::Vector3d& point_c) const {
    const Eigen::Vector3d passing_c = point_c.cross(rate_c) - velocity_c;
    return (passing_c.head<2>() - point_c.head<2>() * (passing_c.z() / point_c.z())) / point_c.z();
  }
};

/// Maps between pixels and the normalised plane, where a point (x, y, z) in camera axes lies at (x / z, y / z).
class CameraModel {
 public:
  explicit CameraModel(const Lens& lens, double readout_s = 0);

  [[nodiscard]] const Lens& lens() const { return lens_; }
  [[nodiscard]] double focal_px() const { return (lens_.fx_px + lens_.fy_px) / 2; }
  /// The squared length of the furthest normalised position that the image may show.
  [[nodiscard]] double widest_normalised2() const { return widest2_; }
  [[nodiscard]] double readout_s() const { return readout_s_; }
  /// How far a pixel is from the sensor's middle row, as a share of all its rows.
  [[nodiscard]] double row_share(const Eigen::Vector2d& pixel) const {
    return (lens_.is_sideways ? (pixel.x() + 0.5) / lens_.width_px : (pixel.y() + 0.5) / lens_.height_px) - 0.5;
  }
  /// How far a point that `pixel` shows has come on the normalised plane since the middle row was exposed.
  [[nodiscard]] Eigen::Vector2d shutter_shift(const Eigen::Vector2d& pixel, const Eigen::Vector3d& point_c,
                                              const CameraMotion& motion) const {
    return readout_s_ * row_share(pixel) * motion.flow(point_c);
  }

  [[nodiscard]] Eigen::Vector2d to_pixel(const Eigen::Vector2d& normalised) const;
  [[nodiscard]] Eigen::Matrix2d to_pixel_jacobian(const Eigen::Vector2d& normalised) const;
  /// The direction of a pixel, scaled to z = 1.
  [[nodiscard]] Eigen::Vector3d ray(const Eigen::Vector2d& pixel) const;
  /// The same from a guess nearby. Empty if no direction within the lens's reach comes to that pixel.
  [[nodiscard]] std::optional<Eigen::Vector2d> normalised_of(const Eigen::Vector2d& pixel, Eigen::Vector2d guess) const;
  /// Empty unless the point falls at least `margin_px` inside the image.
  [[nodiscard]] std::optional<Eigen::Vector2d> project(const Eigen::Vector3d& point_c, double margin_px = 0) const;

 private:
  /// Newton's method. False if it does not settle.
  bool invert(const Eigen::Vector2d& pixel, Eigen::Vector2d& guess) const;

  Lens lens_;
  double readout_s_;
  double widest2_ = 0;  // a distortion polynomial folds back inside, past the corners or sooner if it is ill known
};

[[nodiscard]] inline bool is_rational(const Lens& lens) {
  return lens.divisor[0] != 0 || lens.divisor[1] != 0 || lens.divisor[2] != 0;
}
/// In OpenCV's order: five, and the divisor's three only for a lens that has them.
[[nodiscard]] std::vector<double> coefficients_of(const Lens& lens);
/// From the middle of the image to a corner.
[[nodiscard]] inline double corner_px(const Lens& lens) { return std::hypot(lens.width_px, lens.height_px) / 2; }
/// How far from the principal point each unit of k1 and of k2 moves a normalised position, as a share of that position.
[[nodiscard]] Eigen::Vector2d radial_terms(const Lens& lens, double normalised2);
/// How far each unit of k1 and of k2 moves the image's corner.
[[nodiscard]] Eigen::Vector2d radial_terms_px(const Lens& lens);

/// The derivative of (x / z, y / z).
[[nodiscard]] inline Eigen::Matrix<double, 2, 3> normalise_jacobian(const Eigen::Vector3d& point_c) {
  const double inverse_z = 1 / point_c.z();
  Eigen::Matrix<double, 2, 3> J;
  J << inverse_z, 0, -point_c.x() * inverse_z * inverse_z, 0, inverse_z, -point_c.y() * inverse_z * inverse_z;
  return J;
}

}  // namespace godwit
