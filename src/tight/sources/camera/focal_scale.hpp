#pragma once

#include "tight/sources/camera/camera_source.hpp"
#include "tight/sources/camera/sight.hpp"

namespace godwit::tight {

/// The logarithm of the real focal length over the configured one.
class FocalScale final : public CameraSource {
 public:
  static constexpr int kState = state_index<FocalScale, 0>();

  using CameraSource::CameraSource;

  [[nodiscard]] static Eigen::Vector2d pixel_jacobian(const Sight& sight) {
    return sight.pixel - Eigen::Vector2d(sight.camera.lens().cx_px, sight.camera.lens().cy_px);
  }

  void declare(Prior& prior) const override { prior.states[kState] = {.sigma = camera().focal_sigma}; }

  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const override {
    config.camera->lens.fx_px *= std::exp(filter.state().additive[kState]);
    config.camera->lens.fy_px *= std::exp(filter.state().additive[kState]);
    sigmas.focal = std::hypot(filter.sigma(kState), kLensBiasPx / corner_px(camera().lens));
  }
};

}  // namespace godwit::tight
