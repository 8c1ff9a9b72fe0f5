#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <numbers>

namespace godwit {

inline constexpr double kPi = std::numbers::pi;

[[nodiscard]] constexpr double radians(double angle_deg) { return angle_deg * kPi / 180; }
[[nodiscard]] constexpr double degrees(double angle_rad) { return angle_rad * 180 / kPi; }
[[nodiscard]] constexpr double square(double x) { return x * x; }

/// The same angle within [-pi, pi].
[[nodiscard]] double wrap_angle(double angle_rad);

/// skew(a) * b equals a.cross(b).
[[nodiscard]] inline Eigen::Matrix3d skew(const Eigen::Vector3d& a) {
  Eigen::Matrix3d m;
  m << 0, -a.z(), a.y(), a.z(), 0, -a.x(), -a.y(), a.x(), 0;
  return m;
}

[[nodiscard]] Eigen::Matrix3d so3_exp(const Eigen::Vector3d& rotation_rad);
[[nodiscard]] Eigen::Vector3d so3_log(const Eigen::Matrix3d& R);

/// Removes the rounding errors that a long chain of products gathers.
[[nodiscard]] Eigen::Matrix3d renormalised(const Eigen::Matrix3d& R);

/// Applied in the order yaw, pitch, roll.
struct EulerAngles {
  double roll_rad = 0;
  double pitch_rad = 0;
  double yaw_rad = 0;
};

[[nodiscard]] Eigen::Matrix3d to_rotation(const EulerAngles& angles);
[[nodiscard]] EulerAngles to_euler(const Eigen::Matrix3d& R_n_b);

}  // namespace godwit
