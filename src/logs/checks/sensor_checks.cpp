#include "logs/checks/sensor_checks.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/earth/ellipsoid.hpp"
#include "core/geometry/so3.hpp"
#include "core/sensors/plausibility.hpp"

namespace godwit {
namespace {

constexpr double kCompassWindowS = 0.5;

// One corrupt sample must not decide a mean.
Eigen::Vector3d capped(const Eigen::Vector3d& vector, double longest) {
  const double length = vector.stableNorm();
  return length > longest ? Eigen::Vector3d(vector * (longest / length)) : vector;
}

}  // namespace

void SensorChecks::Agreement::add(const Eigen::Vector3d& a, const Eigen::Vector3d& b) {
  aa += a.squaredNorm();
  ab += a.dot(b);
  bb += b.squaredNorm();
}
double SensorChecks::Agreement::correlation() const { return ab / std::sqrt(aa * bb); }
double SensorChecks::Agreement::size_ratio() const { return std::sqrt(bb / aa); }

void SensorChecks::add(const Sample& sample) {
  std::visit(
      [&](const auto& any) {
        impossible_[sensor_of(sample)].add(is_plausible(any) ? 0 : 1);
        take(any);
      },
      sample);
}

void SensorChecks::take(const ImuSample& sample) {
  const Eigen::Vector3d force_b = capped(sample.specific_force_b, 100);
  const Eigen::Vector3d rate_b = capped(sample.rate_b, 100);
  force_sum_b_ += force_b;
  force_mps2_.add(force_b.norm());
  rate_radps_.add(rate_b.norm());
  // A field fixed to the Earth turns backwards in body axes.
  const double step_s = std::min(to_seconds(sample.time - last_imu_.value_or(sample.time)), kCompassWindowS);
  foreseen_change_nt_ -= step_s * rate_b.cross(field_b_nt_);
  last_imu_ = sample.time;
}

void SensorChecks::take(const MagSample& sample) {
  field_nt_.add(capped(sample.field_b_nt, 1e6).norm());
  if (!is_plausible(sample)) return;
  field_b_nt_ = sample.field_b_nt;
  if (window_start_ && to_seconds(sample.time - window_start_->time) < kCompassWindowS) return;
  if (window_start_) gyro_and_compass_.add(foreseen_change_nt_, field_b_nt_ - window_start_->field_b_nt);
  window_start_ = sample;
  foreseen_change_nt_.setZero();
}

void SensorChecks::take(const BaroSample& sample) { pressure_pa_.add(std::clamp(sample.pressure_pa, 0.0, 1e8)); }

void SensorChecks::take(const AirspeedSample& sample) {
  if (is_plausible(sample)) airspeed_mps_ = sample.airspeed_mps;
}

void SensorChecks::take(const GnssSample& fix) {
  if (!is_plausible(fix) || !fix.velocity_ne) return;
  if (airspeed_mps_ && fix.velocity_ne->norm() > 10)
    airspeed_to_ground_speed_.add(*airspeed_mps_ / fix.velocity_ne->norm());
  const double step_s = earlier_fix_ ? to_seconds(fix.time - earlier_fix_->time) : INFINITY;
  if (step_s < 1) return;
  if (step_s < 3 && earlier_fix_ && earlier_fix_->velocity_ne) {
    const Eigen::Vector3d track_n = LocalEarth(earlier_fix_->position).step_to(fix.position) / step_s;
    const Eigen::Vector2d velocity_ne = (*fix.velocity_ne + *earlier_fix_->velocity_ne) / 2;
    if (velocity_ne.norm() > 5) {
      track_and_velocity_.add(capped({track_n.x(), track_n.y(), 0}, 4 * velocity_ne.norm()),
                              {velocity_ne.x(), velocity_ne.y(), 0});
    }
  }
  earlier_fix_ = fix;
}

std::optional<Finding> SensorChecks::check_accelerometer() const {
  if (force_mps2_.count == 0) return std::nullopt;
  const Eigen::Vector3d mean_b = force_sum_b_ / force_mps2_.count;
  const double size = force_mps2_.value();
  const auto finding = [&](bool is_fatal, std::string_view problem) {
    return Finding{Sensor::kImu, is_fatal,
                   fmt::format("the accelerometer reads ({:.2f}, {:.2f}, {:.2f}) on average, where level flight gives "
                               "(0, 0, -9.8): {}",
                               mean_b.x(), mean_b.y(), mean_b.z(), problem)};
  };
  if (size > 0.8 && size < 2 && std::abs(mean_b.z()) > 0.85 * size) {
    return finding(true, "it is likely in g; convert it to m/s^2, or put [g] in the header");
  }
  if (size < 6) return finding(true, "gravity has likely been removed; log the raw specific force, with gravity");
  if (size > 50) return finding(true, "it is likely in mg, cm/s^2 or raw counts; convert it to m/s^2");
  if (mean_b.z() > 0.5 * size) {
    return finding(true,
                   "its y and z axes are likely negated, as in forward-left-up; give forward-right-down axes, or "
                   "the IMU's mount as T_BS in imu0/sensor.yaml");
  }
  if (mean_b.head<2>().norm() > 0.7 * size) {
    return finding(false, fmt::format("gravity lies along its {} axis, so the axes are likely not forward-right-down; "
                                      "give the IMU's mount as T_BS in imu0/sensor.yaml",
                                      std::abs(mean_b.x()) > std::abs(mean_b.y()) ? 'x' : 'y'));
  }
  return std::nullopt;
}

std::optional<Finding> SensorChecks::check_gyro() const {
  const double ratio = gyro_and_compass_.size_ratio();
  const bool compass_turns_far_less = ratio > 1.0 / 150 && ratio < 1.0 / 15;
  const bool compass_agrees = ratio > 0.5 && gyro_and_compass_.correlation() > 0.5;
  if (rate_radps_.value() > (compass_turns_far_less ? 0.3 : 2) && !compass_agrees) {
    return Finding{
        Sensor::kImu, true,
        fmt::format("the gyro reads {:.1f} rad/s on average{}: it is likely in deg/s; convert it to rad/s, "
                    "or put [deg/s] in the header",
                    rate_radps_.value(),
                    compass_turns_far_less ? fmt::format(", {:.0f} times what the compass shows", 1 / ratio) : "")};
  }
  // Only brisk turning lifts the change of the field above a compass's noise.
  if (rate_radps_.value() > 0.05 && force_mps2_.count > 1000 && ratio > 0.5 && ratio < 2 &&
      gyro_and_compass_.correlation() < 0.35) {
    return Finding{Sensor::kMag, false,
                   fmt::format("the compass does not turn as the gyro does (correlation {:.2f}); check that both have "
                               "forward-right-down axes and one clock",
                               gyro_and_compass_.correlation())};
  }
  return std::nullopt;
}

void SensorChecks::check_aiding(std::vector<Finding>& findings) const {
  const auto warn = [&](Sensor sensor, const std::string& problem) { findings.push_back({sensor, false, problem}); };
  if (field_nt_.value() < 15e3 || field_nt_.value() > 100e3) {
    warn(Sensor::kMag,
         fmt::format("the field is {:.3g} nT, and the Earth's is 22000 to 67000; check whether the unit is "
                     "nT, uT or gauss, and calibrate the compass",
                     field_nt_.value()));
  }
  if (pressure_pa_.value() < 1e4 || pressure_pa_.value() > 1.2e5) {
    warn(Sensor::kBaro, fmt::format("the pressure is {:.0f} Pa, which no air has; check whether the unit is Pa or hPa",
                                    pressure_pa_.value()));
  }
  const double speed_ratio = airspeed_to_ground_speed_.value();
  if (airspeed_to_ground_speed_.count > 100 && (speed_ratio > 1.7 || speed_ratio < 0.5)) {
    warn(Sensor::kAirspeed,
         fmt::format("the airspeed is {:.1f} times the ground speed; check that it is in m/s, not kt "
                     "or km/h, and that the pitot tube is clear",
                     speed_ratio));
  }
  const Agreement& motion = track_and_velocity_;
  if (motion.bb > 1000 && !(motion.correlation() > 0.7 && std::abs(std::log(motion.size_ratio())) < 0.4)) {
    warn(Sensor::kGnss,
         "the velocities do not match the change of position; check that they are north, east and down "
         "in m/s, and that lat and lon are in degrees and not swapped");
  }
  for (const Sensor sensor : kAllSensors) {
    const bool is_explained = std::ranges::any_of(findings, [&](const Finding& one) { return one.sensor == sensor; });
    if (impossible_[sensor].value() > 0.5 && !is_explained) {
      findings.push_back({sensor, impossible_[sensor].value() == 1 && sensor == Sensor::kGnss,
                          fmt::format("{:.0f} % of the {} samples hold impossible values; check the units",
                                      100 * impossible_[sensor].value(), to_string(sensor))});
    }
  }
}

std::vector<Finding> SensorChecks::findings() const {
  std::vector<Finding> findings;
  for (const std::optional<Finding>& finding : {check_accelerometer(), check_gyro()}) {
    if (finding) findings.push_back(*finding);
  }
  check_aiding(findings);
  return findings;
}

}  // namespace godwit
