#pragma once

#include "tight/sources/camera/camera_source.hpp"

namespace godwit::tight {

struct CameraClockOptions {
  /// In seconds per root second. A crystal's rate follows its temperature, so the drift is no straight line.
  double delay_walk = 1e-5;
  /// In seconds a second. A frame rate of 29.97 taken for 30 is off by four times what is notable.
  FailureOptions drift{.least_sigma = 3e-4, .most_sigma = 3e-3, .per_hour = 1, .notable = 2.5e-4};
  /// In seconds. A longer jump is no small error, and is searched for.
  FailureOptions jump{.least_sigma = 0.01, .most_sigma = 0.05, .per_hour = 0.3, .notable = 0.03};
};

/// How much later than its exposure a frame is stamped, and how fast that grows. Each clone depends on both.
class CameraClock final : public CameraSource {
 public:
  using Options = CameraClockOptions;
  static constexpr std::string_view kName = "camera_clock";
  static constexpr int kDelay = state_index<CameraClock, 0>();
  static constexpr int kDrift = state_index<CameraClock, 1>();

  explicit CameraClock(const Setup& setup, const CameraClockOptions& options = {})
      : CameraSource(setup), options_(options) {}

  /// `elapsed_s` counts from the first frame.
  [[nodiscard]] static double delay_s(const State& x, double elapsed_s) {
    return x.additive[kDelay] + elapsed_s * x.additive[kDrift];
  }
  [[nodiscard]] static Msckf::Row delay_jacobian(double elapsed_s) {
    return Msckf::Row::Unit(kDelay) + elapsed_s * Msckf::Row::Unit(kDrift);
  }

  void declare(Prior& prior) const override {
    const bool is_trusted = camera().delay_sigma_s == 0;
    prior.states[kDelay] = {.value = camera().delay_s,
                            .sigma = camera().delay_sigma_s,
                            .random_walk = is_trusted ? 0 : options_.delay_walk};
    prior.states[kDrift] = {.value = camera().clock_drift, .sigma = is_trusted ? 0 : camera().clock_drift_sigma};
    if (is_trusted) return;
    // A new rate from now on leaves the present delay as it is.
    const auto keep_delay = [this](const State& /*x*/, FailureMode::Direction& direction) {
      direction(0, kDelay) = -elapsed_s_;
    };
    prior.failures.push_back({Fault::kCameraClockDrift, kDrift, 1, options_.drift, 1e6, false, keep_delay});
    prior.failures.push_back({Fault::kCameraClockJump, kDelay, 1, options_.jump, 1e3});
  }

  void on_tick(const Tick& tick, Context& context) override;

  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const override {
    config.camera->delay_s = filter.state().additive[kDelay];
    config.camera->clock_drift = filter.state().additive[kDrift];
    sigmas.camera_delay_s = filter.sigma(kDelay);
    sigmas.clock_drift = filter.sigma(kDrift);
  }

 private:
  CameraClockOptions options_;
  double elapsed_s_ = 0;
};

}  // namespace godwit::tight
