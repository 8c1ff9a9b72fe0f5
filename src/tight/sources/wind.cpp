#include "tight/sources/wind.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace godwit::tight {

void Wind::declare(Prior& prior) const {
  prior.declare(kSteady, 2, {.sigma = options_.sigma_mps, .random_walk = options_.random_walk});
  prior.declare(
      kGust, 2,
      {.sigma = options_.gust_sigma_mps, .correlation_s = options_.gust_lasts_s, .gap_sigma = options_.worst_gust_mps});
  prior.states[kSteady].is_north = prior.states[kGust].is_north = true;
  if (!handover_ || !handover_->wind_sigma_mps) return;
  for (int axis = 0; axis < 2; ++axis) {
    prior.states[kSteady + axis].value = handover_->wind_n[axis];
    prior.states[kSteady + axis].sigma = *handover_->wind_sigma_mps;
  }
}

void Wind::start(Solution& solution) const {
  solution.keep<Wind>({{DriftTest(options_.drift), DriftTest(options_.drift)}});
}

void Wind::on_tick(const Tick& tick, Context& context) {
  if (is_on_the_ground(tick.earlier_phase) && !is_on_the_ground(tick.phase)) {
    highest_m_ = context.filter().motion().position.alt_m;
    shear_top_m_ = highest_m_ + options_.shear_height_m;
    unseen_shear_m2ps2_ = 0;
    context.bank.for_each([&](Solution& solution) { on_heading_reset(solution.filter()); });
  }
  follow_shear(tick, context);
  untested_s_ += tick.dt_s;
  if (tick.is_velocity_measured) was_opened_blind_ = false;
  if (untested_s_ > 1) test_drift(!tick.is_velocity_measured, context);
}

void Wind::test_drift(bool is_blind, Context& context) {
  const double dt_s = std::exchange(untested_s_, 0);
  // A new wind neither shakes the IMU nor sets another sensor at odds.
  const bool suspects_imu = context.watch.faults.has_blamed(Suspect::kImu, context.now() - std::chrono::seconds(10)) ||
                            context.watch.imu.risen_mps2() > 0 || context.sources_at_odds() > 0;
  const bool may_open = !was_opened_blind_ && !(is_blind && suspects_imu);
  context.bank.for_each([&](Solution& solution) {
    Msckf& filter = solution.filter();
    double lacking = 0;
    for (int axis = 0; axis < 2; ++axis) {
      DriftTest& test = solution.record<Wind>().drift[axis];
      const int index = kSteady + axis;
      lacking += test.lacking_variance(filter.state().additive[index], square(filter.sigma(index)),
                                       options_.random_walk, dt_s);
    }
    if (lacking == 0) return;
    for (int axis = 0; axis < 2; ++axis) {
      if (may_open) filter.inflate_one(kSteady + axis, lacking);
      if (is_blind) filter.inflate_one(kAccelBias + axis, square(options_.blind_offset_mps2));
    }
    was_opened_blind_ = is_blind;
  });
}

// The IMU alone would put its own errors in a climb down to the wind. So with no velocity measured, shear only widens
// the radius.
void Wind::follow_shear(const Tick& tick, Context& context) {
  const double reached_m = std::clamp(context.filter().motion().position.alt_m, highest_m_, shear_top_m_);
  const double risen_m = reached_m - std::exchange(highest_m_, reached_m);
  unseen_shear_m2ps2_ += square(options_.shear_sigma_mps) * risen_m / options_.shear_height_m;
  if (!tick.is_velocity_measured) {
    if (tick.phase == Phase::kWingBorne) doubt_.grow(std::sqrt(unseen_shear_m2ps2_), tick.dt_s, context.bank);
    return;
  }
  doubt_.end();
  const double variance = std::exchange(unseen_shear_m2ps2_, 0);
  context.bank.for_each([&](Solution& solution) {
    for (int axis = 0; axis < 2; ++axis) solution.filter().inflate_one(kSteady + axis, variance);
  });
}

void Wind::reopen(double sigma_mps, double since_s, Msckf& filter) {
  for (int axis = 0; axis < 2; ++axis) {
    Vector change = Vector::Unit(kSteady + axis);
    change.segment<3>(kVelocity) = filter.R_e_n().col(axis);
    change.segment<3>(kPosition) = since_s * filter.R_e_n().col(axis);
    filter.inflate_along(change, square(sigma_mps));
  }
}

void Wind::hand_over(const Context& context, double gap_s, Handover& handover) const {
  if (context.wants_restart) return;
  handover.wind_n = steady_n(context.filter().state());
  handover.wind_sigma_mps = std::sqrt(context.filter().sigmas<2>(kSteady).squaredNorm() +
                                      square(options_.gust_sigma_mps) + square(options_.random_walk) * gap_s);
}

void Wind::on_heading_reset(Msckf& filter) const {
  for (int axis = 0; axis < 2; ++axis) {
    filter.replace(kGust + axis, 0);
    filter.replace(kSteady + axis, 0);
    filter.reinitialise(kSteady + axis, square(options_.sigma_mps));
  }
}

}  // namespace godwit::tight
