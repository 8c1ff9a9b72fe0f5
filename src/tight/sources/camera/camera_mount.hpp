#pragma once

#include "tight/sources/camera/camera_source.hpp"

namespace godwit::tight {

struct CameraMountOptions {
  /// In radians.
  FailureOptions slip{.least_sigma = 0.005, .most_sigma = 0.08, .per_hour = 0.03, .notable = 0.03};
};

/// How the camera is turned on the body. Each clone depends on it.
class CameraMount final : public CameraSource {
 public:
  using Options = CameraMountOptions;
  static constexpr std::string_view kName = "camera_mount";

  explicit CameraMount(const Setup& setup, const CameraMountOptions& options = {})
      : CameraSource(setup), options_(options) {}

  void declare(Prior& prior) const override {
    prior.R_b_c = renormalised(camera().R_b_c);
    prior.declare(kMount, 3, {.sigma = camera().mount_sigma_rad});
    prior.failures.push_back({Fault::kMountSlip, kMount, 3, options_.slip, degrees(1)});
  }

  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const override {
    config.camera->R_b_c = filter.state().R_b_c;
    // It is found against the IMU's axes, which are not quite the body's, nor square.
    sigmas.mount_b_rad = (filter.sigmas<3>(kMount).array().square() + square(config.imu.scale_error)).sqrt();
  }

 private:
  CameraMountOptions options_;
};

}  // namespace godwit::tight
