#pragma once

#include "tight/sources/camera/camera_source.hpp"

namespace godwit::tight {

/// How much later than its exposure a frame is stamped. Each clone depends on it.
class CameraDelay final : public CameraSource {
 public:
  static constexpr int kState = state_index<CameraDelay, 0>();

  using CameraSource::CameraSource;

  [[nodiscard]] static Time exposure_time(Time stamp, const State& x) {
    return stamp - from_seconds(x.additive[kState]);
  }

  void declare(Prior& prior) const override {
    prior.states[kState] = {.value = camera().delay_s, .sigma = camera().delay_sigma_s};
  }

  void calibrate(const State& x, Config& config) const override { config.camera->delay_s = x.additive[kState]; }
};

}  // namespace godwit::tight
