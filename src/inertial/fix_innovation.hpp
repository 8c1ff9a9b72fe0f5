#pragma once

#include "godwit/calibration.hpp"
#include "inertial/motion_history.hpp"

namespace godwit {

/// A GNSS fix less the estimate at its time. A part that the fix lacks has zero innovation and infinite variance.
struct FixInnovation {
  Eigen::Vector3d position_n;
  Eigen::Vector3d position_variance;
  Eigen::Vector3d velocity_n;
  Eigen::Vector3d velocity_variance;
};

[[nodiscard]] FixInnovation fix_innovation(const GnssSample& fix, const Motion& then, const GnssCalibration& gnss);

}  // namespace godwit
