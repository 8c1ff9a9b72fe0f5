#pragma once

#include <algorithm>

#include "core/geometry/so3.hpp"
#include "godwit/calibration.hpp"
#include "godwit/samples.hpp"

namespace godwit {

struct ImuNoiseOptions {
  /// A scale error keeps its sign for as long as a manoeuvre lasts.
  double manoeuvre_s = 4;
  /// One sample stands for no more than this, which is the step of the slowest usable IMU.
  double longest_covered_s = 0.06;
  /// The variance of the rate and of the force that a longer gap hides, in gentle flight.
  double gap_rate_variance_rad2ps2 = 0.01;
  double gap_force_variance_m2ps4 = 1;
};

/// The squared noise densities of one IMU sample.
struct ImuNoise {
  double gyro = 0;
  double accel = 0;
  // The parts of those that stand for a gap.
  double gyro_of_gap = 0;
  double accel_of_gap = 0;
};

/// Here a scale error is only a bias.
[[nodiscard]] inline Eigen::Vector3d level_force_b() { return {0, 0, -9.8}; }

/// Scale errors count as noise that lasts as long as a manoeuvre. Across a gap, one sample stands for motion it never
/// saw.
[[nodiscard]] inline ImuNoise imu_noise(const ImuCalibration& imu, const ImuSample& sample, double dt_s,
                                        const ImuNoiseOptions& options = {}) {
  const double gap_s = std::max(0.0, dt_s - options.longest_covered_s);
  const double load2 = (sample.specific_force_b - level_force_b()).squaredNorm();
  const double scale_density = square(imu.scale_error) * options.manoeuvre_s;
  return {square(imu.gyro_noise_density) + scale_density * sample.rate_b.squaredNorm() +
              options.gap_rate_variance_rad2ps2 * gap_s,
          square(imu.accel_noise_density) + scale_density * load2 + options.gap_force_variance_m2ps4 * gap_s,
          options.gap_rate_variance_rad2ps2 * gap_s, options.gap_force_variance_m2ps4 * gap_s};
}

}  // namespace godwit
