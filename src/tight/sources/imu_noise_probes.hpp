#pragma once

#include <utility>

#include "tight/filter/noise_learner.hpp"
#include "tight/sources/camera/camera_source.hpp"

namespace godwit::tight {

struct ImuNoiseProbesOptions {
  /// Each probe sums the noise over at least this time and so many keyframes, which tells it from the mount's flex.
  Time shortest_span = std::chrono::seconds(3);
  int fewest_keyframes = 3;
  /// Of the stated variance. The defaults are for a board that shakes badly, and a good one has a fifth of their sigma.
  double least_factor = 0.04;
  NoiseLearnerOptions learner{.first_variance = 1};
};

/// Learns the noise of the gyro and of the accelerometer while there are tracks. Without them, GnssFusion does.
class ImuNoiseProbes final : public CameraSource {
 public:
  using Options = ImuNoiseProbesOptions;
  static constexpr std::string_view kName = "imu_noise_probes";
  static constexpr int kGyro = state_index<ImuNoiseProbes, 0, 3>();
  static constexpr int kAccel = state_index<ImuNoiseProbes, 3, 3>();

  explicit ImuNoiseProbes(const Setup& setup, const ImuNoiseProbesOptions& options = {})
      : CameraSource(setup),
        options_(options),
        gyro_(options.learner),
        accel_(options.learner),
        begun_(setup.start.imu.time) {}

  void declare(Prior& prior) const override {
    for (int axis = 0; axis < 3; ++axis) {
      prior.states[kGyro + axis].probes = kAttitude + axis;
      prior.states[kAccel + axis].probes = kVelocity + axis;
    }
  }

  void add(const ImuSample& /*sample*/, Context& context) {
    const int keyframes = context.front_end->fused_keyframes;
    if (keyframes - keyframes_ < options_.fewest_keyframes || context.now() - begun_ < options_.shortest_span) return;
    keyframes_ = keyframes;
    begun_ = context.now();
    context.fuse_pending();
    Msckf& filter = context.filter;
    const Eigen::Array2d variances = filter.imu_noise_sums() - std::exchange(sums_before_, filter.imu_noise_sums());
    filter.scale_imu_noise({gyro_.learn(filter, kGyro, 3, variances[0]), accel_.learn(filter, kAccel, 3, variances[1])},
                           options_.least_factor);
    NoiseLearner::renew(filter, kGyro, 6, 0);
  }

  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& /*sigmas*/) const override {
    // Only a rise is passed on: a filter with no camera needs the stated noise to cover the IMU's slow errors too.
    const Eigen::Array2d factors = filter.imu_noise_factors().max(1).sqrt();
    config.imu.gyro_noise_density *= factors[0];
    config.imu.accel_noise_density *= factors[1];
  }

 private:
  ImuNoiseProbesOptions options_;
  NoiseLearner gyro_;
  NoiseLearner accel_;
  Eigen::Array2d sums_before_ = Eigen::Array2d::Zero();
  Time begun_;
  int keyframes_ = 0;
};

}  // namespace godwit::tight
