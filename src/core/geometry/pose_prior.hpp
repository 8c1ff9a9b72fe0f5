#pragma once

#include "core/geometry/pose.hpp"

namespace godwit {

using PoseMatrix = Eigen::Matrix<double, 6, 6>;

/// What is known of a pose beforehand. It is weak, and matters only where the points leave the pose open.
struct PosePrior {
  Pose T_m_c;
  double rotation_sigma_rad = 0;
  double translation_sigma_m = 0;

  void add_to(const Pose& estimate, PoseMatrix& normal, PoseStep& gradient) const;
};

}  // namespace godwit
