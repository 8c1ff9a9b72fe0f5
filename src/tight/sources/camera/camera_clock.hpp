#pragma once

#include <algorithm>

#include "tight/filter/drift_test.hpp"
#include "tight/sources/camera/camera_source.hpp"
#include "tight/sources/tracks/tracks.hpp"

namespace godwit::tight {

struct CameraClockOptions {
  /// In seconds per root second. A crystal's rate follows its temperature, so the drift is no straight line.
  double delay_walk = 1e-5;
  /// A delay that is pulled one way further than this walk explains has a rate that no crystal has.
  double tested_walk = 2e-4;
  DriftTestOptions drift{.most_error = 0.02, .gate_chi2 = 12};
  /// Seconds in a second. A frame rate of 29.97 taken for 30 is off by four times as much.
  double notable_drift = 2.5e-4;
  double known_sigma_s = 0.007;
  /// Frames further apart are photographs, whose stamps are seldom so exact.
  double slowest_video_s = 0.3;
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
  }

  void on_tick(const Tick& tick, Context& context) override {
    const Tracks& tracks = *context.find<Tracks>();
    untested_s_ += tick.dt_s;
    if (untested_s_ < 1 || camera().delay_sigma_s == 0) return;
    const double dt_s = std::exchange(untested_s_, 0);
    if (!tracks.is_tracking(context.now()) || tracks.tracked().interval_s() > options_.slowest_video_s) return;
    const Msckf& filter = context.filter();
    const double elapsed_s = tracks.elapsed_s(context.now());
    // Only the corrections count, and not what the drift that is known has added.
    const double correction_s = delay_s(filter.state(), tested_elapsed_s_) - tested_delay_s_;
    if (std::abs(correction_s) > options_.drift.most_error) {  // a search has set it anew
      marks_.fill(std::nullopt);
    } else {
      corrected_s_ += correction_s;
    }
    tested_elapsed_s_ = elapsed_s;
    tested_delay_s_ = delay_s(filter.state(), elapsed_s);
    const double sigma_s = std::sqrt(filter.covariance_of(delay_jacobian(elapsed_s)).value());
    const double lacking = test_.lacking_variance(corrected_s_, square(sigma_s), options_.tested_walk, dt_s,
                                                  context.bank.main().record<Tracks>().excess());
    check_rate(elapsed_s, sigma_s, context);
    // The first scene pulls the delay about, whatever the clock does.
    if (lacking == 0 || !tracks.has_settled()) return;
    context.bank.for_each([&](Solution& solution) {
      solution.filter().inflate_one(kDelay, lacking);
      // A new rate from now on leaves the present delay as it is.
      solution.filter().inflate_along(Vector::Unit(kDrift) - elapsed_s * Vector::Unit(kDelay),
                                      lacking / square(options_.drift.memory_s / 4));
    });
  }

  void calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const override {
    config.camera->delay_s = filter.state().additive[kDelay];
    config.camera->clock_drift = filter.state().additive[kDrift];
    sigmas.camera_delay_s = filter.sigma(kDelay);
    sigmas.clock_drift = filter.sigma(kDrift);
  }

 private:
  struct Mark {
    double elapsed_s = 0;
    double delay_s = 0;
    double sigma_s = 0;
  };

  void check_rate(double elapsed_s, double sigma_s, Context& context) {
    const bool is_known = sigma_s <= options_.known_sigma_s;
    if (is_known && (!marks_[1] || elapsed_s - marks_[1]->elapsed_s > options_.drift.memory_s)) {
      marks_ = {marks_[1], Mark{elapsed_s, tested_delay_s_, sigma_s}};
    }
    const std::optional<Mark>& mark = marks_[0];
    if (!mark) return;
    const double span_s = elapsed_s - mark->elapsed_s;
    const double moved_s = tested_delay_s_ - mark->delay_s - camera().clock_drift * span_s;
    // A delay that was still being learned moves by itself. One that drifts fast is never well known again.
    const double doubt_s = std::max({options_.known_sigma_s, 3 * mark->sigma_s, is_known ? 0 : 5 * sigma_s});
    if (std::abs(moved_s) > doubt_s + options_.notable_drift * span_s) {
      context.watch.faults.note(Fault::kCameraClockDrift, context.now(), 1e6 * moved_s / span_s);
    }
  }

  CameraClockOptions options_;
  DriftTest test_{options_.drift};
  double untested_s_ = 0;
  double tested_elapsed_s_ = 0;
  double tested_delay_s_ = 0;
  double corrected_s_ = 0;
  std::array<std::optional<Mark>, 2> marks_;
};

}  // namespace godwit::tight
