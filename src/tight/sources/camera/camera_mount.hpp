#pragma once

#include "tight/sources/camera/camera_source.hpp"

namespace godwit::tight {

/// How the camera is turned on the body. Each clone depends on it.
class CameraMount final : public CameraSource {
 public:
  using CameraSource::CameraSource;

  void declare(Prior& prior) const override {
    prior.R_b_c = renormalised(camera().R_b_c);
    prior.declare(kMount, 3, {.sigma = camera().mount_sigma_rad});
  }

  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const override {
    config.camera->R_b_c = filter.state().R_b_c;
    // It is found against the IMU's axes, which are not quite the body's, nor square.
    sigmas.mount_b_rad = (filter.sigmas<3>(kMount).array().square() + square(config.imu.scale_error)).sqrt();
  }
};

}  // namespace godwit::tight
