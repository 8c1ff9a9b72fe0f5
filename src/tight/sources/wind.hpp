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
};

/// The air's own motion, north and east. It takes no samples: airspeed observes it.
class Wind final : public Source {
 public:
  static constexpr int kSteady = state_index<Wind, 0, 2>();
  static constexpr int kGust = state_index<Wind, 2, 2>();

  explicit Wind(const Setup& /*setup*/, const WindOptions& options = {}) : options_(options) {}

  [[nodiscard]] static Eigen::Vector3d steady_n(const State& x) {
    return {x.additive[kSteady], x.additive[kSteady + 1], 0};
  }

  void declare(Prior& prior) const override {
    prior.declare(kSteady, 2, {.sigma = options_.sigma_mps, .random_walk = options_.random_walk});
    prior.declare(kGust, 2,
                  {.sigma = options_.gust_sigma_mps,
                   .correlation_s = options_.gust_lasts_s,
                   .gap_sigma = options_.worst_gust_mps});
    prior.states[kSteady].is_north = prior.states[kGust].is_north = true;
  }

  void on_heading_reset(Msckf& filter) const override {
    for (int axis = 0; axis < 2; ++axis) {
      filter.replace(kGust + axis, 0);
      filter.replace(kSteady + axis, 0);
      filter.reinitialise(kSteady + axis, square(options_.sigma_mps));
    }
  }

 private:
  WindOptions options_;
};

}  // namespace godwit::tight
