#include "tight/sources/gnss/gnss.hpp"

#include <utility>

#include "tight/sources/barometer.hpp"
#include "tight/sources/tracks/tracks.hpp"
#include "tight/sources/trail/trail_fixes.hpp"
#include "tight/sources/wind.hpp"

namespace godwit::tight {
namespace {

/// Until vision has settled, it is the likelier one to be wrong.
bool has_vision(const Context& context) {
  const Tracks* tracks = context.find<Tracks>();
  return tracks != nullptr && tracks->is_live(context.now()) && tracks->has_settled();
}

}  // namespace

Gnss::Gnss(const Setup& setup, const GnssOptions& options)
    : options_(options),
      gnss_(setup.config.gnss),
      starts_from_a_fix_(setup.start.fix_time.has_value()),
      monitor_(setup.config, setup.start, options.monitor, options.fusion),
      heading_(setup.start, options.heading),
      last_known_e_(to_ecef(setup.start.position)),
      is_far_from_typed_(!setup.start.handover && monitor_.rival_m(setup.start.imu.time) > 0) {}

void Gnss::declare(Prior& prior) const {
  const Uncertain3 offset_n{.sigma = gnss_.offset_sigma_m * Eigen::Vector3d(1, 1, options_.vertical_offset_factor)};
  prior.declare(GnssFusion::kOffset, offset_n, {.random_walk = gnss_.offset_random_walk});
  prior.states[GnssFusion::kDelay] = {.value = gnss_.delay_s, .sigma = gnss_.delay_sigma_s};
  for (int axis = 0; axis < 2; ++axis) prior.states[GnssFusion::kOffset + axis].rate = GnssFusion::kSlide + axis;
  prior.failures.push_back({Fault::kGnssJump, GnssFusion::kOffset, 3, options_.step});
  prior.failures.push_back({Fault::kGnssLate, GnssFusion::kDelay, 1, options_.delay, 1e3});
  prior.failures.push_back(
      {.fault = Fault::kGnssSlide, .index = GnssFusion::kSlide, .axes = 2, .options = options_.slide, .passes = true});
}

void Gnss::start(Msckf& filter) const {
  if (!starts_from_a_fix_) return;
  // The first position shares that fix's offset and its delay.
  Eigen::Matrix<double, 3, 4> by_gnss;
  by_gnss << -filter.R_e_n(), filter.state().velocity_e;
  filter.tie_position_to(GnssFusion::kOffset, by_gnss);
}

Outcome Gnss::add(GnssSample sample, Context& context) {
  // At rest a receiver's velocity is its own noise, which just after its start is metres a second.
  const FlightPhase& flight = context.watch.flight;
  if (flight.is_untouched() && sample.velocity_ne &&
      sample.velocity_ne->norm() < FlightPhaseOptions{}.false_speed_mps) {
    sample.velocity_ne.reset();
    sample.velocity_down_mps.reset();
  }
  FaultLog& faults = context.watch.faults;
  const std::uint32_t resets = monitor_.resets();
  const bool sees = has_vision(context);
  const bool is_flying = !is_on_the_ground(flight.phase());
  heading_.loosen(sample.time, context.filter);
  const std::uint32_t exclusions = monitor_.exclusions();
  const bool was_live = is_live(sample.time);
  const GnssMonitor::Verdict verdict = monitor_.judge(sample, {sees, is_flying, heading_.is_proven(), faults}, context);
  if (monitor_.resets() != resets) context.output.release();
  context.wants_restart = context.wants_restart || monitor_.has_new_origin();
  if (monitor_.has_new_origin()) {
    const Time ever = Time::min();
    broadcast(context.sources, &Source::on_false_gnss, ever);
  } else if (was_live && sees && monitor_.exclusions() != exclusions && sample.is_spoofed) {
    context.monitor.convict(Fault::kGnssSlide, context.filter);
    drop_slide(sample.time - options_.unnoticed, context);
  }
  if (verdict.jump_n) {
    broadcast(context.sources, &Source::on_overruled);
    context.filter.inflate_one(Barometer::kOffset, 4 * square(verdict.jump_n->z()));
    broadcast(context.sources, &Source::on_jump);
  }
  if (verdict.outcome == Outcome::kUsed) {
    last_known_e_ = context.filter.state().T_e_b.t;
    monitor_.reach().begin(Wind::steady_n(context.filter.state()).head<2>());
  }
  const bool may_go_by_course = verdict.outcome == Outcome::kUsed && !sees && flight.airspeed_mps().has_value();
  if (!monitor_.is_known_false() && heading_.add(sample, may_go_by_course, context)) {
    monitor_.pardon(sample.time, faults);
    ++heading_resets_;
  }
  if (!sees) heading_.keep_open(context);
  return verdict.outcome;
}

void Gnss::condemn(double apart_m, Time true_at, Context& context) {
  context.watch.faults.note(Fault::kGnssOffGround, context.now(), apart_m);
  monitor_.exclude_sliding(context.now(), true);
  context.fuse_pending();
  context.monitor.convict(Fault::kGnssSlide, context.filter);
  drop_slide(true_at, context);
}

void Gnss::drop_slide(Time since, Context& context) {
  context.monitor.dismiss(Fault::kGnssSlide, context.filter);
  for (int axis = 0; axis < 2; ++axis) context.filter.forget(GnssFusion::kOffset + axis, square(gnss_.offset_sigma_m));
  context.output.release();
  broadcast(context.sources, &Source::on_false_gnss, since);
}

void Gnss::before_imu(const ImuSample& sample, Context& /*context*/) {
  if (monitor_.is_gone(sample.time)) heading_.end_search();
  heading_.add(sample);
}

void Gnss::on_tick(const Tick& tick, Context& context) {
  const Time now = context.now();
  FaultLog& faults = context.watch.faults;
  if (context.monitor.is_failing(Fault::kGnssSlide)) {
    monitor_.exclude_sliding(now, false);
    drop_slide(now - options_.unnoticed, context);
  }
  if (std::exchange(is_far_from_typed_, false)) faults.note(Fault::kStartPosition, now, monitor_.rival_m(now));
  const Eigen::Vector2d wind_ne = Wind::steady_n(context.filter.state()).head<2>();
  if (!is_live(now) && is_anchored(context)) {
    last_known_e_ = context.filter.state().T_e_b.t;
    return monitor_.reach().begin(wind_ne);
  }
  const bool is_held = (tick.is_velocity_measured || is_at_rest(tick.phase)) &&
                       !faults.has_blamed(Suspect::kFilter, now - std::chrono::seconds(1));
  monitor_.reach().advance(tick.dt_s, context.filter.motion().velocity_n.norm(), wind_ne, is_held);
}

void Gnss::hand_over(const Context& /*context*/, double /*gap_s*/, Handover& handover) const {
  monitor_.hand_over(handover);
}

void Gnss::describe(const Context& context, Estimate& estimate, Eigen::Matrix3d& position_covariance_n) const {
  constexpr double kSigmasToRival = 1.8;  // a little within the radius of an error along one line
  if (is_live(context.now())) estimate.aiding = Aiding::kGnss;
  estimate.resets += monitor_.resets() + heading_resets_;
  position_covariance_n(0, 0) += square(monitor_.rival_m(context.now()) / kSigmasToRival);
}

void Gnss::calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const {
  config.gnss.delay_s = filter.state().additive[GnssFusion::kDelay];
  sigmas.gnss_delay_s = filter.sigma(GnssFusion::kDelay);
}

}  // namespace godwit::tight
