#pragma once

#include <Eigen/LU>

#include "core/geometry/camera_model.hpp"
#include "tight/sources/camera/camera_source.hpp"

namespace godwit::tight {

/// The error of the focal length, as a share of it.
class FocalScale final : public CameraSource {
 public:
  static constexpr int kState = state_index<FocalScale, 0>();

  using CameraSource::CameraSource;

  /// The derivative of a normalised position, as found with the configured lens, by this source's states.
  [[nodiscard]] static Eigen::Vector2d observation_jacobian(const CameraModel& model,
                                                            const Eigen::Vector2d& normalised) {
    const Eigen::Vector2d centre_px(model.lens().cx_px, model.lens().cy_px);
    return model.to_pixel_jacobian(normalised).inverse() * (model.to_pixel(normalised) - centre_px);
  }

  void declare(Prior& prior) const override { prior.states[kState] = {.sigma = camera().focal_sigma}; }

  void calibrate(const State& x, Config& config) const override {
    config.camera->lens.fx_px *= 1 + x.additive[kState];
    config.camera->lens.fy_px *= 1 + x.additive[kState];
  }
};

}  // namespace godwit::tight
