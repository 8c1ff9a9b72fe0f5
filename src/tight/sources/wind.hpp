#pragma once

#include <array>

#include "tight/filter/drift_test.hpp"
#include "tight/integrity/place_doubt.hpp"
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
  DriftTestOptions drift{.most_error = 3, .keeps_drifting = false};
  /// With no velocity measured, an offset of the accelerometer passes for a wind that keeps on changing. So each alarm
  /// opens that as well, by this sigma, and only the first opens the wind.
  double blind_offset_mps2 = 0.15;
};

/// The air's own motion, north and east. It takes no samples: airspeed observes it.
class Wind final : public Source {
 public:
  using Options = WindOptions;
  static constexpr std::string_view kName = "wind";
  static constexpr int kSteady = state_index<Wind, 0, 2>();
  static constexpr int kGust = state_index<Wind, 2, 2>();

  struct Record {
    std::array<DriftTest, 2> drift;
  };

  explicit Wind(const Setup& setup, const WindOptions& options = {})
      : options_(options), handover_(setup.start.handover) {}

  [[nodiscard]] static Eigen::Vector3d steady_n(const State& x) {
    return {x.additive[kSteady], x.additive[kSteady + 1], 0};
  }

  /// The wind may have changed by a sigma, and have carried the aircraft along for `since_s`.
  static void reopen(double sigma_mps, double since_s, Msckf& filter);

  void declare(Prior& prior) const override;
  void start(Solution& solution) const override;
  void on_tick(const Tick& tick, Context& context) override;
  void on_heading_reset(Msckf& filter) const override;
  void hand_over(const Context& context, double gap_s, Handover& handover) const override;

 private:
  void test_drift(bool is_blind, Context& context);
  void follow_shear(const Tick& tick, Context& context);

  WindOptions options_;
  std::optional<Handover> handover_;
  double untested_s_ = 0;
  double highest_m_ = 0;
  double shear_top_m_ = 0;
  double unseen_shear_m2ps2_ = 0;
  bool was_opened_blind_ = false;
  PlaceDoubt doubt_;
};

}  // namespace godwit::tight
