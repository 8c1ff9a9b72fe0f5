#pragma once

#include "tight/sources/camera/camera_source.hpp"
#include "tight/sources/camera/delay_search.hpp"
#include "tight/sources/camera/turn_watch.hpp"

namespace godwit::tight {

struct CameraClockOptions {
  DelaySearchOptions search;
  TurnWatchOptions turns;
  /// The sigma of a delay that a search has found, which is one of its steps. The filter mends a smaller miss itself.
  double found_delay_sigma_s = 0.02;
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

  explicit CameraClock(const Setup& setup, const CameraClockOptions& options = {});

  /// `elapsed_s` counts from the first frame.
  [[nodiscard]] static double delay_s(const State& x, double elapsed_s) {
    return x.additive[kDelay] + elapsed_s * x.additive[kDrift];
  }
  [[nodiscard]] static Msckf::Row delay_jacobian(double elapsed_s) {
    return Msckf::Row::Unit(kDelay) + elapsed_s * Msckf::Row::Unit(kDrift);
  }

  void declare(Prior& prior) const override;
  void add(const ImuSample& /*sample*/, Context& context) { turns_.add(context.filter.motion()); }
  void add(const CameraSample& sample, Context& context);
  void on_tick(const Tick& tick, Context& context) override;

  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const override {
    config.camera->delay_s = filter.state().additive[kDelay];
    config.camera->clock_drift = filter.state().additive[kDrift];
    sigmas.camera_delay_s = filter.sigma(kDelay);
    sigmas.clock_drift = filter.sigma(kDrift);
  }

 private:
  void search_delay(Time stamp, Context& context);
  void watch_turns(Time stamp, Context& context);
  void shift_delay(double miss_s, Context& context);

  CameraClockOptions options_;
  CameraDelaySearch search_;
  TurnWatch turns_;
  double elapsed_s_ = 0;
};

}  // namespace godwit::tight
