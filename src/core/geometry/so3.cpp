#include "core/geometry/so3.hpp"

#include <cmath>

namespace godwit {

double wrap_angle(double angle_rad) { return std::remainder(angle_rad, 2 * kPi); }

Eigen::Matrix3d so3_exp(const Eigen::Vector3d& rotation_rad) {
  const double angle2 = rotation_rad.squaredNorm();
  // The series is exact to rounding below this, and filter steps nearly always are.
  const bool small = angle2 < 1e-5;
  const double angle = small ? 0 : std::sqrt(angle2);
  const double real = small ? 1 - angle2 / 8 + angle2 * angle2 / 384 : std::cos(angle / 2);
  const Eigen::Vector3d imaginary =
      rotation_rad * (small ? 0.5 - angle2 / 48 + angle2 * angle2 / 3840 : std::sin(angle / 2) / angle);
  return Eigen::Quaterniond(real, imaginary.x(), imaginary.y(), imaginary.z()).toRotationMatrix();
}

Eigen::Vector3d so3_log(const Eigen::Matrix3d& R) {
  const Eigen::AngleAxisd turn(R);
  return turn.angle() * turn.axis();
}

Eigen::Matrix3d renormalised(const Eigen::Matrix3d& R) { return Eigen::Quaterniond(R).normalized().toRotationMatrix(); }

Eigen::Matrix3d to_rotation(const EulerAngles& angles) {
  return so3_exp({0, 0, angles.yaw_rad}) * so3_exp({0, angles.pitch_rad, 0}) * so3_exp({angles.roll_rad, 0, 0});
}

EulerAngles to_euler(const Eigen::Matrix3d& R_n_b) {
  const double cos_pitch = std::hypot(R_n_b(0, 0), R_n_b(1, 0));
  const double pitch_rad = std::atan2(-R_n_b(2, 0), cos_pitch);
  // Straight up or down, roll and yaw turn about the same axis: give it all to yaw.
  if (cos_pitch < 1e-9) return {0, pitch_rad, std::atan2(-R_n_b(0, 1), R_n_b(1, 1))};
  return {std::atan2(R_n_b(2, 1), R_n_b(2, 2)), pitch_rad, std::atan2(R_n_b(1, 0), R_n_b(0, 0))};
}

}  // namespace godwit
