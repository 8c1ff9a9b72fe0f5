#pragma once

#include "core/sensors/lens_priors.hpp"
#include "tight/sources/camera/camera_source.hpp"
#include "tight/sources/camera/sight.hpp"

namespace godwit::tight {

/// The error of the principal point, as a share of the image's width, which is the same in the working image.
class PrincipalPoint final : public CameraSource {
 public:
  static constexpr int kState = state_index<PrincipalPoint, 0, 2>();

  using CameraSource::CameraSource;

  [[nodiscard]] static Eigen::Matrix2d pixel_jacobian(const Sight& sight) {
    return sight.camera.lens().width_px * Eigen::Matrix2d::Identity();
  }

  void declare(Prior& prior) const override {
    const Lens& lens = camera().lens;
    prior.declare(kState, 2, {.sigma = camera().centre_sigma_px.value_or(usual_centre_sigma_px(lens)) / lens.width_px});
  }

  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const override {
    Lens& lens = config.camera->lens;
    lens.cx_px += lens.width_px * filter.state().additive[kState];
    lens.cy_px += lens.width_px * filter.state().additive[kState + 1];
    for (int i = 0; i < 2; ++i) sigmas.centre_px[i] = std::hypot(lens.width_px * filter.sigma(kState + i), kLensBiasPx);
  }
};

}  // namespace godwit::tight
