#pragma once

#include <algorithm>

#include "core/geometry/so3.hpp"
#include "godwit/calibration.hpp"
#include "godwit/samples.hpp"

namespace godwit {

/// The squared noise densities of one IMU sample.
struct ImuNoise {
  double gyro = 0;
  double accel = 0;
};

/// Scale errors count as noise that lasts as long as a manoeuvre. Across a gap, one sample stands for motion it never
/// saw.
[[nodiscard]] inline ImuNoise imu_noise(const ImuCalibration& imu, const ImuSample& sample, double dt_s) {
  constexpr double kLevelForceMps2 = 9.8;  // in level flight a scale error is only a bias
  constexpr double kManoeuvreS = 4;
  constexpr double kLongestCoveredS = 0.06;
  const double gap_s = std::max(0.0, dt_s - kLongestCoveredS);
  const double load2 = (sample.specific_force_b + Eigen::Vector3d(0, 0, kLevelForceMps2)).squaredNorm();
  const double scale_density = square(imu.scale_error) * kManoeuvreS;
  return {square(imu.gyro_noise_density) + scale_density * sample.rate_b.squaredNorm() + 0.01 * gap_s,
          square(imu.accel_noise_density) + scale_density * load2 + gap_s};
}

}  // namespace godwit
