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

  void calibrate(const State& x, Config& config) const override { config.camera->R_b_c = x.R_b_c; }
};

}  // namespace godwit::tight
