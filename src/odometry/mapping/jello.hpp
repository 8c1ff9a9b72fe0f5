#pragma once

#include <cmath>

#include "core/geometry/pose.hpp"

namespace godwit {

/// How a turn of the camera moves a normalised position.
[[nodiscard]] inline Eigen::Matrix<double, 2, 3> turn_jacobian(const Eigen::Vector2d& normalised) {
  const double x = normalised.x();
  const double y = normalised.y();
  return Eigen::Matrix<double, 2, 3>{{x * y, -1 - x * x, y}, {1 + y * y, -x * y, -x}};
}

/// The wave that a motor's tremor draws down one frame of a rolling shutter. The gyro is too slow to show it.
struct Jello {
  double cycles = 0;                                                                // from the first row to the last
  Eigen::Matrix<double, 3, 2> amplitude_rad = Eigen::Matrix<double, 3, 2>::Zero();  // of the cosine and the sine
  PoseStep pose_step = PoseStep::Zero();  // the keyframe's pose has taken up some of it, and this gives it back

  [[nodiscard]] Eigen::Vector3d turn_c(double row_share) const {
    if (cycles == 0) return Eigen::Vector3d::Zero();
    const auto phase_rad = static_cast<float>(2 * kPi * cycles * row_share);
    return amplitude_rad * Eigen::Vector2d(std::cos(phase_rad), std::sin(phase_rad));
  }
};

}  // namespace godwit
