#include "inertial/start.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/earth/ellipsoid.hpp"
#include "core/geometry/so3.hpp"

namespace godwit {

Starter::Starter(const Config& config, StarterOptions options)
    : options_(std::move(options)),
      imu_calibration_(config.imu),
      mag_calibration_(config.mag),
      gnss_calibration_(config.gnss),
      given_position_(config.start_position),
      given_alignment_(config.alignment) {}

void Starter::take_over(const Handover& handover) {
  handover_ = handover;
  given_position_ = handover.position;
  given_alignment_.reset();
}

void Starter::add(const ImuSample& sample) {
  double share = 1;
  if (imu_) {
    const double dt_s = to_seconds(sample.time - imu_->time);
    imu_span_s_ += dt_s;
    share = std::min(1.0, dt_s / std::min(imu_span_s_, options_.averaging_s));
    if (given_alignment_) {  // it held at the first sample
      given_alignment_->R_n_b *= so3_exp((sample.rate_b - given_alignment_->gyro_bias_b.value) * dt_s);
    }
  }
  mean_rate_b_ += share * (sample.rate_b - mean_rate_b_);
  mean_force_b_ += share * (sample.specific_force_b - mean_force_b_);
  imu_ = sample;
}

void Starter::add(const GnssSample& sample) {
  earlier_fix_ = fix_;
  fix_ = sample;
}

bool Starter::has_fix() const {
  return fix_ && std::abs(to_seconds(imu_->time - fix_->time)) < options_.oldest_fix_s &&
         (!handover_ || ground_distance_m(fix_->position, handover_->position) < handover_->furthest_fix_m);
}

double Starter::flight_speed_mps() const {
  const double cruise_mps = handover_ ? handover_->cruise_mps : 0;
  // The tube may have failed, and the aircraft has more likely flown on than stopped.
  return airspeed_ && airspeed_->airspeed_mps > kSlowestFlightMps ? airspeed_->airspeed_mps : cruise_mps;
}

std::optional<Geodetic> Starter::ready_at() const {
  if (!imu_ || (!given_alignment_ && imu_span_s_ < options_.averaging_s)) return std::nullopt;
  if (has_fix() && ground_velocity_n()) return fix_->position;
  return given_position_;
}

std::optional<Uncertain3> Starter::ground_velocity_n() const {
  if (!has_fix()) return std::nullopt;
  if (fix_->velocity_ne) {
    const double sigma_mps =
        fix_->sigma_velocity_mps.value_or(gnss_calibration_.sigma_velocity_mps) +
        options_.acceleration_mps2 * (to_seconds(imu_->time - fix_->time) + gnss_calibration_.delay_sigma_s);
    return Uncertain3{{fix_->velocity_ne->x(), fix_->velocity_ne->y(), fix_->velocity_down_mps.value_or(0)},
                      {sigma_mps, sigma_mps, fix_->velocity_down_mps ? sigma_mps : options_.climb_sigma_mps}};
  }
  if (!earlier_fix_) return std::nullopt;
  const double dt_s = to_seconds(fix_->time - earlier_fix_->time);
  return Uncertain3{LocalEarth(earlier_fix_->position).step_to(fix_->position) / dt_s,
                    Eigen::Vector3d::Constant(2 + 2 / dt_s)};
}

void Starter::align(Start& start, const Eigen::Vector3d& model_field_n_nt) const {
  const std::optional<Uncertain3> velocity_n = ground_velocity_n();
  const double ground_speed_mps = velocity_n ? velocity_n->value.head<2>().norm() : 0;
  const bool at_rest = velocity_n && ground_speed_mps < options_.rest_speed_mps;
  const double speed_mps = at_rest ? 0 : flight_speed_mps() > 0 ? flight_speed_mps() : ground_speed_mps;

  // In a turn the accelerometer feels no bank: take out the pull that bends the path.
  const Eigen::Vector3d down_b = mean_rate_b_.cross(Eigen::Vector3d(speed_mps, 0, 0)) - mean_force_b_;
  EulerAngles angles{.roll_rad = std::atan2(down_b.y(), down_b.z()),
                     .pitch_rad = std::atan2(-down_b.x(), down_b.tail<2>().norm())};
  start.heading_sigma_rad = options_.unknown_heading_sigma_rad;
  if (mag_) {
    const Eigen::Vector3d level_nt = to_rotation(angles) * mag_->field_b_nt;
    angles.yaw_rad = std::atan2(model_field_n_nt.y(), model_field_n_nt.x()) - std::atan2(level_nt.y(), level_nt.x());
    const double level_model_nt = model_field_n_nt.head<2>().norm();
    // Only at rest is the tilt good enough to judge the dip.
    start.field_mismatch_nt =
        speed_mps > 0 ? std::abs(level_nt.norm() - model_field_n_nt.norm())
                      : std::hypot(level_nt.head<2>().norm() - level_model_nt, level_nt.z() - model_field_n_nt.z());
    start.heading_sigma_rad = std::clamp(start.field_mismatch_nt / level_model_nt, options_.compass_heading_sigma_rad,
                                         options_.unknown_heading_sigma_rad);
  }
  if (ground_speed_mps > options_.course_speed_mps) {
    const Motion by_compass{.velocity_n = velocity_n->value, .R_n_b = to_rotation(angles)};
    if (!mag_ || start.field_mismatch_nt > options_.useless_mismatch_nt ||
        gross_heading_error_rad(by_compass, flight_speed_mps(), options_.heading)) {
      angles.yaw_rad = std::atan2(velocity_n->value.y(), velocity_n->value.x());
      start.heading_sigma_rad = options_.course_heading_sigma_rad;
    }
  }

  const auto unknown = [](double sigma) { return Uncertain3{.sigma = Eigen::Vector3d::Constant(sigma)}; };
  start.alignment = {.R_n_b = to_rotation(angles),
                     .attitude_sigma_rad = options_.tilt_sigma_rad,
                     .gyro_bias_b = unknown(imu_calibration_.gyro_bias_sigma_radps),
                     .accel_bias_b = unknown(imu_calibration_.accel_bias_sigma_mps2),
                     .mag_bias_b_nt = unknown(mag_calibration_.bias_sigma_nt),
                     .field_deviation_n_nt = unknown(mag_calibration_.model_sigma_nt)};
  if (!handover_) return;
  start.alignment.gyro_bias_b = handover_->gyro_bias_b.value_or(start.alignment.gyro_bias_b);
  start.alignment.accel_bias_b = handover_->accel_bias_b.value_or(start.alignment.accel_bias_b);
}

Start Starter::start(const Eigen::Vector3d& model_field_n_nt) const {
  Start start{.imu = *imu_, .position = *ready_at(), .handover = handover_};
  if (airspeed_) start.airspeed_mps = airspeed_->airspeed_mps;
  if (given_alignment_) {
    start.alignment = *given_alignment_;
    start.heading_sigma_rad = given_alignment_->attitude_sigma_rad;
  } else {
    align(start, model_field_n_nt);
  }

  if (const std::optional<Uncertain3> velocity_n = ground_velocity_n()) {
    const double age_s = to_seconds(imu_->time - fix_->time) + gnss_calibration_.delay_s;
    const double across_m = fix_->sigma_horizontal_m.value_or(gnss_calibration_.sigma_horizontal_m);
    start.fix_time = fix_->time;
    start.velocity_n = *velocity_n;
    // With no airspeed to show for it, a low speed may be the noise of a receiver that has just started.
    if (const double speed_mps = velocity_n->value.norm();
        speed_mps < options_.course_speed_mps && flight_speed_mps() == 0) {
      start.velocity_n = {.sigma = start.velocity_n.sigma.cwiseMax(speed_mps)};
    }
    start.position = LocalEarth(start.position).moved(start.velocity_n.value * age_s);
    start.position_sigma_n << across_m, across_m, fix_->sigma_vertical_m.value_or(gnss_calibration_.sigma_vertical_m);
  } else {
    // The wind is unknown, and without airspeed so is the speed.
    const double speed_mps = flight_speed_mps();
    const double sigma_mps = airspeed_ || speed_mps > 0 ? options_.wind_sigma_mps : options_.speed_sigma_mps;
    start.velocity_n = {start.alignment.R_n_b.col(0) * speed_mps, {sigma_mps, sigma_mps, options_.climb_sigma_mps}};
    start.position_sigma_n.setConstant(options_.given_position_sigma_m);
    start.velocity_n.sigma.head<2>().array() += speed_mps * start.heading_sigma_rad;
    if (handover_) {
      if (speed_mps > 0) start.velocity_n.value += handover_->wind_n;
      start.position_sigma_n.head<2>().setConstant(handover_->position_sigma_m);
      if (handover_->is_lost) start.position_sigma_n.z() = handover_->position_sigma_m;
    }
  }
  return start;
}

}  // namespace godwit
