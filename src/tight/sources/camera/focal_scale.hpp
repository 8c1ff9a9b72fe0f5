#pragma once

#include "tight/sources/camera/camera_source.hpp"
#include "tight/sources/camera/sight.hpp"

namespace godwit::tight {

struct FocalScaleOptions {
  /// As a share: a focus that hunts, or a zoom.
  FailureOptions change{.least_sigma = 0.003, .most_sigma = 0.03, .per_hour = 0.1, .notable = 0.01};
};

/// The logarithm of the real focal length over the configured one.
class FocalScale final : public CameraSource {
 public:
  using Options = FocalScaleOptions;
  static constexpr std::string_view kName = "focal_scale";
  static constexpr int kState = state_index<FocalScale, 0>();

  explicit FocalScale(const Setup& setup, const FocalScaleOptions& options = {})
      : CameraSource(setup), options_(options) {}

  [[nodiscard]] static Eigen::Vector2d pixel_jacobian(const Sight& sight) {
    return sight.pixel - Eigen::Vector2d(sight.camera.lens().cx_px, sight.camera.lens().cy_px);
  }

  void declare(Prior& prior) const override {
    prior.states[kState] = {.sigma = camera().focal_sigma};
    prior.failures.push_back({Fault::kFocalChange, kState, 1, options_.change, 100});
  }

  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const override {
    config.camera->lens.fx_px *= std::exp(filter.state().additive[kState]);
    config.camera->lens.fy_px *= std::exp(filter.state().additive[kState]);
    sigmas.focal = std::hypot(filter.sigma(kState), kLensBiasPx / corner_px(camera().lens));
  }

 private:
  FocalScaleOptions options_;
};

}  // namespace godwit::tight
