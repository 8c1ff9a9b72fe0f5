#include "tight/sources/wind.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace godwit::tight {

void Wind::declare(Prior& prior) const {
  prior.declare(
      kSteady, 2,
      {.sigma = options_.sigma_mps, .random_walk = options_.random_walk, .unaided_share = options_.unaided_share});
  prior.declare(
      kGust, 2,
      {.sigma = options_.gust_sigma_mps, .correlation_s = options_.gust_lasts_s, .gap_sigma = options_.worst_gust_mps});
  prior.states[kSteady].is_north = prior.states[kGust].is_north = true;
  prior.declare(kTrend, 2, {.correlation_s = options_.trend_lasts_s});
  for (int axis = 0; axis < 2; ++axis) prior.states[kSteady + axis].rate = kTrend + axis;
  prior.failures.push_back({Fault::kWindChange, kSteady, 2, options_.step});
  prior.failures.push_back({Fault::kWindChange, kTrend, 2, options_.trend});
  const auto carry_along = [](const State& x, FailureMode::Direction& direction) {
    direction.block<2, 3>(0, kVelocity) = ned_axes(to_geodetic(x.T_e_b.t)).leftCols<2>().transpose();
  };
  prior.failures.push_back({Fault::kWindChange, kSteady, 2, options_.unfelt, 1, false, carry_along});
  if (!handover_ || !handover_->wind_sigma_mps) return;
  for (int axis = 0; axis < 2; ++axis) {
    prior.states[kSteady + axis].value = handover_->wind_n[axis];
    prior.states[kSteady + axis].sigma = *handover_->wind_sigma_mps;
  }
}

void Wind::on_tick(const Tick& tick, Context& context) {
  if (is_on_the_ground(tick.earlier_phase) && !is_on_the_ground(tick.phase)) {
    highest_m_ = context.filter.motion().position.alt_m;
    shear_top_m_ = highest_m_ + options_.shear_height_m;
    forget(context.filter);
  }
  follow_shear(tick, context);
  note_unseen_change(tick, context);
}

void Wind::note_unseen_change(const Tick& tick, Context& context) {
  const Eigen::Vector3d wind_n = steady_n(context.filter.state());
  unsettled_s_ =
      std::clamp(unsettled_s_ + (tick.is_velocity_measured ? -tick.dt_s : 2 * tick.dt_s), 0.0, options_.settling_s);
  if (tick.phase != Phase::kWingBorne) {
    measured_n_.reset();
  } else if (unsettled_s_ == 0) {
    measured_n_ =
        context.filter.sigmas<2>(kSteady).norm() < options_.notable_mps ? std::optional(wind_n) : std::nullopt;
  } else if (measured_n_ && (wind_n - *measured_n_).norm() > options_.notable_mps) {
    context.watch.faults.note(Fault::kWindChange, context.now(), (wind_n - *measured_n_).norm());
  }
}

// The IMU alone would put its own errors in a climb down to the wind, so with no velocity measured it is the monitor's.
void Wind::follow_shear(const Tick& tick, Context& context) {
  const double reached_m = std::clamp(context.filter.motion().position.alt_m, highest_m_, shear_top_m_);
  const double risen_m = reached_m - std::exchange(highest_m_, reached_m);
  if (!(risen_m > 0)) return;
  if (!tick.is_velocity_measured)
    return context.monitor.suspect(Fault::kWindChange, options_.shear_odds * risen_m / options_.shear_height_m);
  for (int axis = 0; axis < 2; ++axis)
    context.filter.inflate_one(kSteady + axis, square(options_.shear_sigma_mps) * risen_m / options_.shear_height_m);
}

void Wind::hand_over(const Context& context, double gap_s, Handover& handover) const {
  if (context.wants_restart) return;
  handover.wind_n = steady_n(context.filter.state());
  handover.wind_sigma_mps = std::sqrt(context.filter.sigmas<2>(kSteady).squaredNorm() +
                                      square(options_.gust_sigma_mps) + square(options_.random_walk) * gap_s);
}

void Wind::forget(Msckf& filter) const {
  for (int axis = 0; axis < 2; ++axis) {
    filter.replace(kGust + axis, 0);
    filter.forget(kSteady + axis, square(options_.sigma_mps));
  }
}

}  // namespace godwit::tight
