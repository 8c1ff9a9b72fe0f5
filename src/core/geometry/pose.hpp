#pragma once

#include "core/geometry/so3.hpp"

namespace godwit {

/// A rigid transform. T_a_b takes points from frame b to frame a, so its translation is b's origin in a.
struct Pose {
  Eigen::Matrix3d R = Eigen::Matrix3d::Identity();
  Eigen::Vector3d t = Eigen::Vector3d::Zero();

  [[nodiscard]] Eigen::Vector3d operator*(const Eigen::Vector3d& point) const { return R * point + t; }
  [[nodiscard]] Pose operator*(const Pose& other) const;
  [[nodiscard]] Pose inverse() const;
  /// Same as inverse() * point.
  [[nodiscard]] Eigen::Vector3d to_local(const Eigen::Vector3d& point) const { return R.transpose() * (point - t); }
};

/// A pose's error: rotation, then translation, both in its own axes.
using PoseStep = Eigen::Matrix<double, 6, 1>;

[[nodiscard]] Pose plus(const Pose& T, const PoseStep& step);

/// Takes a step of pose a to that of a pose b which is fixed to it.
[[nodiscard]] Eigen::Matrix<double, 6, 6> carried_step(const Pose& T_a_b);

/// How a fixed point, seen in a pose's own axes, moves with that pose's error.
[[nodiscard]] inline Eigen::Matrix<double, 3, 6> local_point_jacobian(const Eigen::Vector3d& point_local) {
  Eigen::Matrix<double, 3, 6> J;
  J << skew(point_local), -Eigen::Matrix3d::Identity();
  return J;
}

}  // namespace godwit
