#pragma once

#include "tight/source.hpp"

namespace godwit::tight {

struct WindOptions {
  /// At the start. A small aircraft is not flown in much more.
  double sigma_mps = 10;
  /// In m/s per root second. A wind that changes by 3 m/s in ten minutes is two sigmas.
  double random_walk = 0.06;
  /// Light turbulence, and how long the aircraft takes to cross one of its eddies.
  double gust_sigma_mps = 0.7;
  double gust_lasts_s = 8;
  /// After a gap in the IMU, the speed and so the scale of the next scene rest on the air of one moment.
  double worst_gust_mps = 4;
  /// The wind grows with height, by this sigma over the first so many metres above the take-off.
  double shear_sigma_mps = 1.5;
  double shear_height_m = 100;
  double shear_odds = 0.3;  ///< That the whole climb brings a change, if nothing measures it.
  /// With no velocity measured, the IMU's own errors would pass for that walk, so the filter keeps only this share.
  double unaided_share = 0.3;
  /// The rest is left to the monitor. A change may come at once, in m/s, or build up over half a minute, in m/s^2.
  FailureOptions step{.least_sigma = 1, .most_sigma = 4, .per_hour = 2};
  FailureOptions trend{.least_sigma = 0.02, .most_sigma = 0.3, .per_hour = 4};
  double trend_lasts_s = 30;
  /// One that the IMU took for its own error has carried the aircraft along, and shows only when ground is seen again.
  FailureOptions unfelt{.least_sigma = 1.5, .most_sigma = 10, .per_hour = 0.01};
  /// The user is told of such a change while no velocity was measured, as found up to so long after.
  double notable_mps = 3;
  double settling_s = 15;
};

/// The air's own motion, north and east. It takes no samples: airspeed observes it.
class Wind final : public Source {
 public:
  using Options = WindOptions;
  static constexpr std::string_view kName = "wind";
  static constexpr int kSteady = state_index<Wind, 0, 2>();
  static constexpr int kGust = state_index<Wind, 2, 2>();
  static constexpr int kTrend = state_index<Wind, 4, 2>();

  explicit Wind(const Setup& setup, const WindOptions& options = {})
      : options_(options), handover_(setup.start.handover) {}

  [[nodiscard]] static Eigen::Vector3d steady_n(const State& x) {
    return {x.additive[kSteady], x.additive[kSteady + 1], 0};
  }

  void declare(Prior& prior) const override;
  void on_tick(const Tick& tick, Context& context) override;
  void on_event(const Event& event, Context& context) override {
    if (event.kind == Event::Kind::kHeadingReset) forget(context.filter);
  }
  void hand_over(const Context& context, double gap_s, Handover& handover) const override;

 private:
  void forget(Msckf& filter) const;
  void note_unseen_change(const Tick& tick, Context& context);
  void follow_shear(const Tick& tick, Context& context);

  WindOptions options_;
  std::optional<Handover> handover_;
  double highest_m_ = 0;
  double shear_top_m_ = 0;
  std::optional<Eigen::Vector3d> measured_n_;  // the wind, while the velocity was last measured
  double unsettled_s_ = 0;
};

}  // namespace godwit::tight
