#pragma once

#include "tight/sources/camera/camera_source.hpp"
#include "tight/sources/camera/sight.hpp"

namespace godwit::tight {

/// The error of a rolling shutter's readout time.
class Readout final : public CameraSource {
 public:
  static constexpr int kState = state_index<Readout, 0>();

  using CameraSource::CameraSource;

  [[nodiscard]] static Eigen::Vector2d pixel_jacobian(const Sight& sight) {
    return sight.camera.row_share(sight.pixel) * (sight.to_pixel * sight.flow);
  }

  void declare(Prior& prior) const override { prior.states[kState] = {.sigma = camera().readout_sigma_s}; }

  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const override {
    config.camera->readout_s += filter.state().additive[kState];
    // It is measured by the gyro's rate, with that one's scale and noise.
    constexpr double kRateError = 0.015;
    sigmas.readout_s = std::hypot(filter.sigma(kState), kRateError * config.camera->readout_s);
  }
};

}  // namespace godwit::tight
