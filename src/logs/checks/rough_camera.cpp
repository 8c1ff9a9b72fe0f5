#include "logs/checks/rough_camera.hpp"

#include "core/sensors/lens_priors.hpp"

namespace godwit {
namespace {

CameraCalibration calibration_of(const RoughCamera& camera, const Lens& size) {
  const double fov_rad = 2 * camera.angle_rad(1);
  const bool is_fisheye = fov_rad > radians(camera.straightness < 0.4 ? 90 : 110);
  CameraCalibration found;
  guess_lens(size.width_px, size.height_px,
             is_fisheye ? std::max(fov_rad, radians(110)) : std::min(fov_rad, radians(100)), found);
  found.R_b_c = camera.R_b_c;
  found.lens.fx_px = found.lens.fy_px = camera.focal * size.width_px / 2;
  // Two radial terms, which agree with it at the corner and on the way there.
  const double corner = std::hypot(1.0, 1.0 * size.height_px / size.width_px);
  Eigen::Matrix2d powers;
  Eigen::Vector2d stretch;
  for (int i = 0; i < 2; ++i) {
    const double radius = corner * (i == 0 ? 0.65 : 1);
    const double plain = is_fisheye ? camera.angle_rad(radius) : std::tan(camera.angle_rad(radius));
    powers.row(i) << square(plain), square(square(plain));
    stretch[i] = radius / (camera.focal * plain) - 1;
  }
  Eigen::Vector2d::Map(found.lens.coefficients.data()) = powers.inverse() * stretch;
  return found;
}

}  // namespace

double RoughCamera::angle_rad(double radius) const {
  return std::atan(std::sqrt(straightness) * radius / focal) / std::sqrt(straightness);
}

Eigen::Vector3d RoughCamera::ray_b(const Eigen::Vector2d& place) const {
  const double angle = angle_rad(place.norm());
  const Eigen::Vector2d out = std::sin(angle) * place.normalized();
  return R_b_c * Eigen::Vector3d(out.x(), out.y(), std::cos(angle));
}

Eigen::Vector2d RoughCamera::place_of(const Eigen::Vector3d& direction_b) const {
  constexpr double kWidestRad = 1.5;  // beyond it a pinhole has no place
  const Eigen::Vector3d ray_c = R_b_c.transpose() * direction_b;
  const double k = std::sqrt(straightness);
  const double angle = std::atan2(ray_c.head<2>().norm(), ray_c.z());
  return focal * std::tan(std::min(k * angle, kWidestRad)) / k * ray_c.head<2>().normalized();
}

Eigen::Vector2d RoughCamera::flow_at(const Eigen::Vector2d& place, const Eigen::Vector3d& rate_c) const {
  const double radius = std::max(place.norm(), 1e-6);
  const Eigen::Vector2d out = place.norm() > 1e-6 ? Eigen::Vector2d(place / radius) : Eigen::Vector2d::UnitX();
  const Eigen::Vector2d around(-out.y(), out.x());
  return -out * (focal + straightness * square(radius) / focal) * around.dot(rate_c.head<2>()) +
         around * radius * (out.dot(rate_c.head<2>()) / std::tan(angle_rad(radius)) - rate_c.z());
}

RoughCamera RoughCamera::moved(const Step& step) const {
  return {focal * std::exp(step[0]), std::max(straightness + step[1], 1e-3), R_b_c * so3_exp(step.tail<3>())};
}

std::optional<FoundCamera> RoughCamera::found(const Lens& lens, const Step& sigmas) const {
  const double mount_sigma_rad = sigmas.tail<3>().maxCoeff();
  const double fov_deg = degrees(2 * angle_rad(1));
  if (!(mount_sigma_rad < 0.1 && fov_deg > 5 && fov_deg < 190)) return std::nullopt;
  FoundCamera found{calibration_of(*this, lens), sigmas[0], mount_sigma_rad};
  found.calibration.mount_sigma_rad = std::hypot(found.calibration.mount_sigma_rad, 2 * mount_sigma_rad);
  found.calibration.focal_sigma = std::max(found.calibration.focal_sigma, sigmas[0]);
  return found;
}

}  // namespace godwit
