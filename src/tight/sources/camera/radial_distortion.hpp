#pragma once

#include "core/sensors/lens_priors.hpp"
#include "tight/sources/camera/camera_source.hpp"
#include "tight/sources/camera/sight.hpp"

namespace godwit::tight {

/// The errors of k1 and k2.
class RadialDistortion final : public CameraSource {
 public:
  static constexpr int kState = state_index<RadialDistortion, 0, 2>();

  using CameraSource::CameraSource;

  [[nodiscard]] static Eigen::Matrix2d pixel_jacobian(const Sight& sight) {
    const Lens& lens = sight.camera.lens();
    return Eigen::Vector2d(lens.fx_px, lens.fy_px).cwiseProduct(sight.normalised) *
           radial_terms(lens, sight.normalised.squaredNorm()).transpose();
  }

  void declare(Prior& prior) const override {
    const double sigma_px = camera().distortion_sigma_px.value_or(usual_distortion_sigma_px(camera().lens));
    const Eigen::Vector2d terms_px = radial_terms_px(camera().lens);
    for (int i = 0; i < 2; ++i) prior.states[kState + i] = {.sigma = sigma_px / terms_px[i]};
  }

  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const override {
    Lens& lens = config.camera->lens;
    for (int i = 0; i < 2; ++i) lens.coefficients[i] += filter.state().additive[kState + i];
    const Eigen::Vector2d terms_px = radial_terms_px(lens);
    for (int i = 0; i < 2; ++i) sigmas.radial[i] = std::hypot(filter.sigma(kState + i), kLensBiasPx / terms_px[i]);
  }
};

}  // namespace godwit::tight
