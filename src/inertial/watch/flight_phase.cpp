#include "inertial/watch/flight_phase.hpp"

#include <algorithm>
#include <cmath>

#include "inertial/air_data_filter.hpp"

namespace godwit {
namespace {

Phase first_phase(const Start& start, const FlightPhaseOptions& options) {
  const double speed_mps = start.velocity_n.value.norm();
  if (start.airspeed_mps.value_or(0) >
      (speed_mps > options.launch_speed_mps ? kSlowestFlightMps : options.ground_wind_mps)) {
    return Phase::kWingBorne;
  }
  if (speed_mps > options.false_speed_mps) return Phase::kLaunch;
  return start.fix_time || start.airspeed_mps ? Phase::kCarried : Phase::kHover;
}

}  // namespace

FlightPhase::FlightPhase(const Start& start, const FlightPhaseOptions& options)
    : options_(options),
      stillness_(start.imu.time),
      pitot_(start.handover ? start.handover->cruise_mps : 0, options.pitot),
      phase_(first_phase(start, options)),
      now_(start.imu.time),
      entered_at_(now_),
      moved_at_(now_),
      not_a_wing_at_(now_),
      sample_time_(now_),
      velocity_n_(start.velocity_n.value),
      has_left_the_ground_(!is_on_the_ground(phase_)),
      ground_speed_sigma_mps_(options.walking_mps) {}

bool FlightPhase::add(const ImuSample& sample, const Motion& motion) {
  gain_n_ += motion.acceleration_n * to_seconds(sample.time - sample_time_);
  sample_time_ = sample.time;
  return stillness_.add(sample);
}

std::optional<double> FlightPhase::airspeed_mps() const {
  return pitot_.is_suspect() ? std::nullopt : pitot_.reading_mps(now_);
}

void FlightPhase::decide(const Motion& motion, const PhaseEvidence& evidence, FaultLog& faults) {
  feel(motion, evidence, faults);
  if (evidence.is_velocity_measured || phase_ == Phase::kWingBorne)
    is_conveyed_ = phase_ != Phase::kWingBorne && still_s() > 1 && motion.velocity_n.norm() > options_.launch_speed_mps;
  const Phase next =
      is_on_the_ground(phase_) ? from_the_ground(motion, evidence) : from_the_air(motion, evidence, faults);
  if (next != phase_) entered_at_ = not_a_wing_at_ = now_;
  phase_ = next;
  was_measured_ = !is_on_the_ground(phase_) && (was_measured_ || evidence.is_velocity_measured);
  if (phase_ == Phase::kWingBorne) has_left_the_ground_ = true;
  if (!is_at_rest(phase_)) return;
  if (was_pushed_) resting_force_b_.reset();
  has_left_the_ground_ = was_pushed_ = was_shaken_ = false;
}

void FlightPhase::feel(const Motion& motion, const PhaseEvidence& evidence, FaultLog& faults) {
  const double dt_s = to_seconds(motion.time - now_);
  now_ = motion.time;
  const double rate_radps = stillness_.rate_scatter_radps();
  const double force_mps2 = stillness_.force_scatter_mps2();
  if (!stillness_.is_known() || rate_radps > options_.still_rate_radps || force_mps2 > options_.still_force_mps2 ||
      stillness_.mean_rate_b().norm() > options_.largest_bias_radps) {
    moved_at_ = now_;
  }
  // A take-off roll may be smooth, and then shows only as a steady push.
  acceleration_n_ += (gain_n_ - acceleration_n_ * dt_s) / (dt_s + 0.3);
  const double push_mps2 = was_pushed_ ? std::max(acceleration_n_.head<2>().norm() - options_.tilt_mps2, 0.0) : 0;
  const double shaken_mps = (still_s() > 0 ? 0 : force_mps2 / 2 + rate_radps) + 2 * push_mps2;
  ground_speed_sigma_mps_ = std::clamp(shaken_mps, options_.resting_mps, options_.walking_mps);
  if (stillness_.is_known()) {
    const Eigen::Vector3d change_b = stillness_.mean_force_b() - resting_force_b_.value_or(stillness_.mean_force_b());
    resting_force_b_ = stillness_.mean_force_b() - change_b * (1 - dt_s / (dt_s + options_.level_memory_s));
    was_pushed_ = was_pushed_ || force_mps2 > options_.still_force_mps2 || change_b.norm() > options_.tilt_mps2;
    was_shaken_ = was_shaken_ || rate_radps > 2 * options_.still_rate_radps;
  }

  phase_ == Phase::kWingBorne ? judge_pitot(dt_s, motion, evidence, faults) : pitot_.rest();
  if (stillness_.is_known() && (phase_ == Phase::kWingBorne || phase_ == Phase::kHover)) {
    airborne_s_ += dt_s;
    if (phase_ == Phase::kWingBorne) flown_s_ += dt_s;
    flight_scatter_radps_ +=
        (rate_radps - flight_scatter_radps_) * dt_s / std::min(airborne_s_, options_.scatter_memory_s + dt_s);
  }
  gained_ne_ = is_on_the_ground(phase_) && was_pushed_
                   ? Eigen::Vector2d((gained_ne_ + gain_n_.head<2>()) / (1 + dt_s / options_.gain_memory_s))
                   : Eigen::Vector2d::Zero();
  const double forward_mps = motion.R_n_b.col(0).dot(motion.velocity_n);
  const bool goes_nose_first = evidence.is_velocity_measured && phase_ == Phase::kHover && still_s() == 0 &&
                               forward_mps > std::max(options_.slow_wing_mps, 0.9 * motion.velocity_n.norm());
  nose_first_s_ = goes_nose_first ? nose_first_s_ + dt_s : 0;
  if (nose_first_s_ > options_.slow_wing_proof_s) pitot_.allow_slow_flight(forward_mps);
  gain_n_.setZero();
  velocity_n_ = motion.velocity_n;
  follow_level(evidence.pressure_altitude_m, dt_s);
}

void FlightPhase::judge_pitot(double dt_s, const Motion& motion, const PhaseEvidence& evidence, FaultLog& faults) {
  const Eigen::Vector3d air_n = (motion.velocity_n + velocity_n_) / 2 - evidence.wind_n;
  // With the heading open, or across a reset, only what the IMU feels along the nose is of use.
  const Eigen::Vector3d change_n = motion.velocity_n - velocity_n_;
  const bool is_measured =
      evidence.is_velocity_measured && !evidence.is_heading_open && (change_n - gain_n_).norm() < options_.walking_mps;
  const Eigen::Vector3d way_n = evidence.is_heading_open ? motion.R_n_b.col(0) : air_n.normalized();
  pitot_.judge(now_,
               {dt_s, way_n.dot(is_measured ? change_n : gain_n_), acceleration_n_.norm(), air_n.norm(), is_measured},
               faults);
}

void FlightPhase::follow_level(const std::optional<double>& level_m, double dt_s) {
  if (!level_m || has_left_the_ground_) return ground_level_m_.reset();
  const double ground_m = ground_level_m_.value_or(*level_m);
  // Sunlight or a hand on the hatch moves a barometer as much.
  has_left_the_ground_ = !is_untouched() && std::abs(*level_m - ground_m) > options_.launch_rise_m;
  const double memory_s = is_untouched() ? 1 : options_.level_memory_s;
  ground_level_m_ = ground_m + (*level_m - ground_m) * dt_s / (dt_s + memory_s);
}

Phase FlightPhase::resting() const {
  return flown_s_ > to_seconds(options_.longest_launch) ? Phase::kLanded : Phase::kStanding;
}

Phase FlightPhase::from_the_ground(const Motion& motion, const PhaseEvidence& evidence) {
  const double speed_mps = motion.velocity_n.norm();
  if (has_left_the_ground_ || gained_ne_.norm() > options_.launch_speed_mps ||
      speed_mps > (was_pushed_ ? options_.launch_speed_mps : options_.false_speed_mps)) {
    return Phase::kLaunch;
  }
  // What shook as it moved has stopped when it is still. What glided off may glide on.
  if (was_pushed_ && !was_shaken_ && speed_mps > std::max(options_.walking_mps / 3, evidence.speed_sigma_mps)) {
    ground_speed_sigma_mps_ = options_.walking_mps;
  }
  return ground_speed_sigma_mps_ > options_.resting_mps ? Phase::kCarried : resting();
}

bool FlightPhase::has_landed(const Motion& motion, const PhaseEvidence& evidence) const {
  const double speed_mps = motion.velocity_n.norm();
  // What is no wing may also move smoothly, so a speed that it seems to have is given up only after long.
  const bool may_be_error = !evidence.is_velocity_measured && (has_flown() || still_s() > options_.longest_glide_s);
  const double error_mps = may_be_error ? 3 * evidence.speed_sigma_mps : 0;
  if (still_s() == 0 || is_conveyed_ || evidence.sees_ground_pass ||
      airspeed_mps().value_or(0) > options_.ground_wind_mps ||
      speed_mps > std::min(options_.launch_speed_mps / 2 + error_mps, options_.worst_speed_error_mps)) {
    return false;
  }
  if (phase_ == Phase::kLaunch) return now_ - entered_at_ > options_.longest_calm;
  // A hover has calm seconds, but none that is far calmer than the flight.
  if (phase_ == Phase::kHover &&
      stillness_.rate_scatter_radps() < options_.landed_scatter_share / 3 * flight_scatter_radps_)
    return true;
  if (phase_ == Phase::kHover && now_ - moved_at_ > 3 * options_.longest_calm) return true;
  const bool has_always_been_still = still_s() + 1 > airborne_s_;
  return now_ - moved_at_ > options_.longest_calm &&
         (has_always_been_still ||
          stillness_.rate_scatter_radps() < options_.landed_scatter_share * flight_scatter_radps_);
}

Phase FlightPhase::from_the_air(const Motion& motion, const PhaseEvidence& evidence, FaultLog& faults) {
  if (has_landed(motion, evidence)) return resting();
  const Eigen::Vector3d air_n = motion.velocity_n - evidence.wind_n;
  const std::optional<double> reading_mps = airspeed_mps();
  if (phase_ == Phase::kWingBorne) {
    return reading_mps.value_or(air_n.norm()) > pitot_.slowest_mps() ? phase_ : Phase::kHover;
  }
  if (reading_mps.value_or(0) > pitot_.slowest_mps() + 1) return Phase::kWingBorne;

  const bool flies_forward = air_n.norm() > pitot_.slowest_mps() + 1 &&
                             motion.R_n_b.col(0).dot(air_n) > options_.least_nose_cosine * air_n.norm() &&
                             evidence.speed_sigma_mps < air_n.norm() / 2;
  if (!flies_forward || reading_mps.value_or(0) > options_.blocked_share * air_n.norm()) not_a_wing_at_ = now_;
  if (now_ - not_a_wing_at_ > options_.wing_proof) {
    if (reading_mps) pitot_.mark_faulty(now_, air_n.norm(), faults);
    return Phase::kWingBorne;
  }
  if (now_ - entered_at_ < options_.longest_launch) return phase_;
  // A speed that nothing has confirmed was the filter's own error.
  return ground_level_m_ && !has_left_the_ground_ && !was_measured_ ? Phase::kCarried : Phase::kHover;
}

}  // namespace godwit
