#include "tight/sources/airspeed.hpp"

#include <algorithm>
#include <cmath>

namespace godwit::tight {
namespace {

using GateValue = AveragingGate<1>::Values;

Prediction<1, kSize> row_of(const Prediction<3, kSize>& air, int row) {
  return {air.value.row(row), air.jacobian.row(row)};
}

Eigen::Vector3d air_velocity_n(const Moment& at) {
  Eigen::Vector3d air_n = at.then.velocity_n - Wind::steady_n(at.x);
  air_n.head<2>() -= at.x.additive.segment<2>(Wind::kGust);
  return air_n;
}

}  // namespace

// Gusts swing the nose and so move the innovation. A Jacobian that swung with them would take that for a turn, and on a
// straight leg would teach an ever lower airspeed, a wind to match, and through them a wrong heading.
Prediction<3, kSize> Airspeed::predict(const Moment& at, const Eigen::Vector3d& usual_air_n) {
  const Vector& value = at.x.additive;
  const Eigen::Vector3d air_n = air_velocity_n(at);
  const double speed_mps = std::max(air_n.norm(), 1.0);
  const Eigen::Vector3d right_n = at.then.R_n_b.col(1);
  Prediction<3, kSize> air{.value = {(1 + value[kScale]) * speed_mps,
                                     right_n.dot(air_n) + value[kSideslipOffset] * speed_mps,
                                     speed_mps - value[kCruise]}};
  // Each row is a part of the velocity through the air, along an axis that turns with the aircraft.
  const Eigen::Vector3d forward_n = usual_air_n.normalized();
  Eigen::Matrix3d by_air_n;
  by_air_n << (1 + value[kScale]) * forward_n.transpose(), (right_n - right_n.dot(forward_n) * forward_n).transpose(),
      forward_n.transpose();
  air.jacobian.middleCols<3>(kVelocity) = by_air_n * at.R_e_n.transpose();
  air.jacobian.middleCols<2>(Wind::kSteady) = air.jacobian.middleCols<2>(Wind::kGust) = -by_air_n.leftCols<2>();
  air.jacobian.middleCols<3>(kAttitude) = by_air_n * skew(air_n) * at.R_e_n.transpose();
  air.jacobian(0, kScale) = air.jacobian(1, kSideslipOffset) = usual_air_n.norm();
  air.jacobian(2, kCruise) = -1;
  return air;
}

void Airspeed::follow_air(const Msckf& filter, std::optional<double> reading_mps, double dt_s) {
  Eigen::Vector3d air_n = filter.motion().velocity_n - Wind::steady_n(filter.state());
  // An autopilot holds the reading steady, while the speed over the ground follows each long gust.
  if (reading_mps) air_n = *reading_mps * air_n.normalized();
  const Eigen::Vector3d gap_n = air_n - usual_air_n_;
  const double play_mps = options_.usual_play * air_n.norm();
  const double pushed = gap_n.norm() > play_mps ? 1 - play_mps / gap_n.norm() : 0;
  usual_air_n_ += std::max(pushed, dt_s / (dt_s + options_.usual_lasts_s)) * gap_n;
}

void Airspeed::declare(Prior& prior) const {
  prior.states[kScale] = {.sigma = std::max(airspeed_.scale_sigma, options_.least_scale_sigma)};
  prior.states[kSideslipOffset] = {.sigma = options_.sideslip_offset_sigma_rad};
  prior.states[kCruise] = {.random_walk = options_.cruise_walk};
  prior.failures.push_back({Fault::kPitotScale, kScale, 1, options_.tube, 100});
  prior.failures.push_back({Fault::kInconsistent, kSideslipOffset, 1, options_.slip});
}

void Airspeed::fuse(Msckf& filter) {
  speed_.fuse(filter);
  sideslip_.fuse(filter);
  cruise_.fuse(filter);
}

Outcome Airspeed::add(const AirspeedSample& sample, Context& context) {
  const double altitude_m = context.filter.motion().position.alt_m;
  context.air.add(sample, altitude_m);
  const double speed_mps = context.air.true_airspeed_mps_of(sample, altitude_m);
  const double dt_s = std::clamp(to_seconds(sample.time - std::exchange(last_sample_, sample.time)), 1e-3, 1.0);
  FlightPhase& flight = context.watch.flight;
  flight.add(sample, speed_mps);
  if (flight.pitot().is_suspect()) return Outcome::kRejected;
  if (flight.phase() != Phase::kWingBorne || speed_mps < flight.pitot().slowest_mps()) return Outcome::kWaiting;

  const double slow_mps = std::max(options_.slow_mps, options_.slow_share * flight.pitot().cruise_mps()) - speed_mps;
  const double slip_variance = square(options_.slow_slip * std::max(slow_mps, 0.0)) * 2 / dt_s;
  const double swing_variance = sample.time < swung_at_ ? square(options_.crosswind_mps) * 2 / dt_s : 0;
  follow_air(context.filter, speed_mps, dt_s);
  const Motion then = context.motion_at(sample.time);
  const Prediction<3, kSize> air = predict(context.moment(then), usual_air_n_);
  speed_.add(GateValue(speed_mps), row_of(air, 0), square(airspeed_.noise_mps) + slip_variance / 4);
  // Without a vane the sideslip is taken as zero.
  sideslip_.add(GateValue(speed_mps * std::sin(sample.beta_rad.value_or(0))), row_of(air, 1),
                square(speed_mps * airspeed_.flow_angle_noise_rad) + slip_variance + swing_variance);
  return speed_.outcome();
}

void Airspeed::on_tick(const Tick& tick, Context& context) {
  const FlightPhase& flight = context.watch.flight;
  const PitotCheck& pitot = flight.pitot();
  if (tick.phase == Phase::kWingBorne && pitot.possible_error_mps() > 0) context.monitor.suspect(Fault::kPitotScale);
  context.situation.has_airspeed = speed_.is_live(context.now());
  context.situation.has_wind = sideslip_.is_live(context.now());
  context.set_at_odds<Airspeed>(speed_.excess_sigma(context.now()) > 3 * options_.speed_gate.worst ||
                                sideslip_.excess_sigma(context.now()) > 3 * options_.sideslip_gate.worst);
  if (context.situation.has_airspeed) {
    sound_s_ = std::min(sound_s_, options_.sound_scale_memory_s) + tick.dt_s;
    sound_scale_ += (context.filter.state().additive[kScale] - sound_scale_) * tick.dt_s / sound_s_;
  }
  if (tick.earlier_phase == Phase::kLaunch) swung_at_ = context.now() + options_.swinging;
  const bool has_no_tube = tick.phase == Phase::kWingBorne && (pitot.is_faulty() || !pitot.reading_mps(context.now()));
  // A cruise that no tube has vouched for is a last resort, and vision does better without it.
  if (context.situation.is_tracking) seen_at_ = context.now();
  const bool is_wanted =
      has_no_tube && (pitot.cruise_mps() > 0 || !seen_at_ || context.now() - *seen_at_ > options_.blind);
  const bool has_just_lost_it = is_wanted && !goes_by_cruise_;
  goes_by_cruise_ = is_wanted;
  if (!is_wanted) return;
  follow_air(context.filter, std::nullopt, tick.dt_s);
  if (has_just_lost_it) drop_tube(pitot, tick.is_velocity_measured, context);
  const Prediction<3, kSize> air = predict(context.moment(context.filter.motion()), usual_air_n_);
  sideslip_.add(GateValue(0), row_of(air, 1), 1);
  cruise_.add(GateValue(0), row_of(air, 2), 1);
}

void Airspeed::drop_tube(const PitotCheck& pitot, bool is_velocity_measured, Context& context) {
  context.fuse_pending();
  Msckf& filter = context.filter;
  const Eigen::Vector3d air_n = filter.motion().velocity_n - Wind::steady_n(filter.state());
  const bool is_known = pitot.cruise_mps() > 0;
  const double cruise_mps = is_known ? pitot.cruise_mps() / (1 + sound_scale_) : air_n.norm();
  filter.replace(kCruise, cruise_mps);
  filter.reinitialise(kCruise, square(is_known ? options_.known_cruise_sigma_mps : options_.unknown_cruise_sigma_mps));
  speed_.forget();
  cruise_.forget();
  if (!pitot.is_faulty()) return;
  // Before it was found out, the tube has dragged the wind or the velocity, and its own scale.
  filter.reinitialise(kScale, square(filter.sigma(kScale)) + square(options_.least_scale_sigma));
  filter.replace(kScale, sound_scale_);
  const double dragged_m2ps2 = square(air_n.norm() - cruise_mps) + 1;
  const Eigen::Vector3d along_n = air_n.normalized();
  Vector wind = Vector::Zero();
  wind.segment<2>(Wind::kSteady) = along_n.head<2>();
  filter.inflate_along(wind, (is_velocity_measured ? 4 : 0.1) * dragged_m2ps2);
  if (is_velocity_measured) return;
  filter.inflate(kVelocity, 4 * dragged_m2ps2 * along_n.cwiseAbs2());
  filter.inflate(kAttitude, {1e-3, 1e-3, 0});
}

void Airspeed::on_event(const Event& event, Context& context) {
  if (event.kind != Event::Kind::kHeadingReset) return;
  Msckf& filter = context.filter;
  filter.forget(kScale, square(airspeed_.scale_sigma));
  filter.forget(kSideslipOffset, square(options_.sideslip_offset_sigma_rad));
  filter.reinitialise(kCruise, square(options_.unknown_cruise_sigma_mps));
}

void Airspeed::calibrate(const Msckf& filter, Config& config, CalibrationSigmas& sigmas) const {
  const double scale = 1 + filter.state().additive[kScale];
  config.airspeed.scale /= scale;
  sigmas.airspeed_scale = config.airspeed.scale * std::hypot(filter.sigma(kScale) / scale, options_.scale_bias);
}

void Airspeed::hand_over(const Context& context, double /*gap_s*/, Handover& handover) const {
  const FlightPhase& flight = context.watch.flight;
  if (flight.phase() != Phase::kWingBorne) return;
  const Vector& value = context.filter.state().additive;
  handover.cruise_mps = flight.pitot().cruise_mps();
  if (!context.wants_restart) {
    handover.cruise_mps = goes_by_cruise_ ? value[kCruise] : handover.cruise_mps / (1 + value[kScale]);
  }
}

}  // namespace godwit::tight
