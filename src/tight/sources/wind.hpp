#pragma once

#include <array>

#include "tight/filter/drift_test.hpp"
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
  DriftTestOptions drift{.gate_chi2 = 30};
};

/// The air's own motion, north and east. It takes no samples: airspeed observes it.
class Wind final : public Source {
 public:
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

  void declare(Prior& prior) const override {
    prior.declare(kSteady, 2, {.sigma = options_.sigma_mps, .random_walk = options_.random_walk});
    prior.declare(kGust, 2,
                  {.sigma = options_.gust_sigma_mps,
                   .correlation_s = options_.gust_lasts_s,
                   .gap_sigma = options_.worst_gust_mps});
    prior.states[kSteady].is_north = prior.states[kGust].is_north = true;
    if (!handover_ || !handover_->wind_sigma_mps) return;
    for (int axis = 0; axis < 2; ++axis) {
      prior.states[kSteady + axis].value = handover_->wind_n[axis];
      prior.states[kSteady + axis].sigma = *handover_->wind_sigma_mps;
    }
  }

  void start(Solution& solution) const override {
    solution.keep<Wind>({{DriftTest(options_.drift), DriftTest(options_.drift)}});
  }

  void on_tick(const Tick& tick, Context& context) override {
    const bool takes_off = is_on_the_ground(tick.earlier_phase) && !is_on_the_ground(tick.phase);
    untested_s_ += tick.dt_s;
    if (untested_s_ < 1 && !takes_off) return;
    context.bank.for_each([&](Solution& solution) {
      Msckf& filter = solution.filter();
      if (takes_off) on_heading_reset(filter);
      for (int axis = 0; axis < 2; ++axis) {
        const int index = kSteady + axis;
        filter.inflate_one(
            index, solution.record<Wind>().drift[axis].lacking_variance(
                       filter.state().additive[index], square(filter.sigma(index)), options_.random_walk, untested_s_));
      }
    });
    untested_s_ = 0;
  }

  /// The wind may have changed by a sigma, and have carried the aircraft along for `since_s`.
  static void reopen(double sigma_mps, double since_s, Msckf& filter) {
    for (int axis = 0; axis < 2; ++axis) {
      Vector change = Vector::Unit(kSteady + axis);
      change.segment<3>(kVelocity) = filter.R_e_n().col(axis);
      change.segment<3>(kPosition) = since_s * filter.R_e_n().col(axis);
      filter.inflate_along(change, square(sigma_mps));
    }
  }

  void hand_over(const Context& context, double gap_s, Handover& handover) const override {
    if (context.wants_restart) return;
    handover.wind_n = steady_n(context.filter().state());
    handover.wind_sigma_mps = std::sqrt(context.filter().sigmas<2>(kSteady).squaredNorm() +
                                        square(options_.gust_sigma_mps) + square(options_.random_walk) * gap_s);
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
  std::optional<Handover> handover_;
  double untested_s_ = 0;
};

}  // namespace godwit::tight
