#include "core/geometry/pose.hpp"

namespace godwit {

Pose Pose::operator*(const Pose& other) const { return {R * other.R, R * other.t + t}; }

Pose Pose::inverse() const { return {R.transpose(), -(R.transpose() * t)}; }

Pose plus(const Pose& T, const PoseStep& step) { return {T.R * so3_exp(step.head<3>()), T.t + T.R * step.tail<3>()}; }

Eigen::Matrix<double, 6, 6> carried_step(const Pose& T_a_b) {
  Eigen::Matrix<double, 6, 6> carry = Eigen::Matrix<double, 6, 6>::Zero();
  carry.topLeftCorner<3, 3>() = carry.bottomRightCorner<3, 3>() = T_a_b.R.transpose();
  carry.bottomLeftCorner<3, 3>() = -T_a_b.R.transpose() * skew(T_a_b.t);
  return carry;
}

}  // namespace godwit
