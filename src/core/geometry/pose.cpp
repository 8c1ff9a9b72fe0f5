#include "core/geometry/pose.hpp"

namespace godwit {

Pose Pose::operator*(const Pose& other) const { return {R * other.R, R * other.t + t}; }

Pose Pose::inverse() const { return {R.transpose(), -(R.transpose() * t)}; }

Pose plus(const Pose& T, const PoseStep& step) { return {T.R * so3_exp(step.head<3>()), T.t + T.R * step.tail<3>()}; }

}  // namespace godwit
