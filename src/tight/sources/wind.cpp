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
  if (untested_s_ < 1) return;
  context.bank.for_each([&](Solution& solution) {
    Msckf& filter = solution.filter();
    for (int axis = 0; axis < 2; ++axis) {
      DriftTest& test = solution.record<Wind>().drift[axis];
      const int index = kSteady + axis;
      filter.inflate_one(index, test.lacking_variance(filter.state().additive[index], square(filter.sigma(index)),
                                                      options_.random_walk, untested_s_));
    }
  });
  untested_s_ = 0;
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
