#include "simulation/aircraft/autopilot.hpp"

#include <algorithm>
#include <cmath>

namespace godwit {
namespace {

constexpr double kErrorSmoothingS = 0.32;
constexpr double kTurnAileronDegPerMps = 0.2;

constexpr double lag_gain(double lag_s) { return kControlStepS / (lag_s + kControlStepS); }

}  // namespace

double Pid::update(double error) {
  const double before = smoothed_.value_or(error);
  const double change = lag_gain(kErrorSmoothingS) * (error - before);
  smoothed_ = before + change;
  sum_ += error;
  return std::clamp(gains_.kp * error + gains_.ki * sum_ + gains_.kd * change, -gains_.limit, gains_.limit);
}

double TargetLag::update(double input, double lag_s) {
  const double after = std::lerp(value_.value_or(input), input, lag_gain(lag_s));
  value_ = after;
  return after;
}

const Controls& Autopilot::update(const Targets& targets, const Estimate& estimate) {
  const EulerAngles attitude = to_euler(estimate.R_n_b);
  double airspeed_error_mps = 0;
  if (estimate.air.true_airspeed_mps) {
    airspeed_error_mps = airspeed_lag_.update(targets.airspeed_mps, 0.16) - *estimate.air.true_airspeed_mps;
    controls_.throttle = 0.5 + throttle_.update(airspeed_error_mps);
  }
  if (estimate.air.beta_rad) controls_.rudder_rad = radians(rudder_.update(-degrees(*estimate.air.beta_rad)));

  const double pitch_deg = pitch_lag_.update(pitch_target_deg(targets, estimate), 0.64);
  controls_.elevator_rad = radians(elevator_.update(pitch_deg - degrees(attitude.pitch_rad)));

  const bool turning = targets.bank_rad.has_value();
  const double roll_deg = roll_lag_.update(roll_target_deg(targets, estimate), turning ? 1.28 : 0.32);
  controls_.aileron_rad = radians(aileron_.update(roll_deg - degrees(attitude.roll_rad)) +
                                  (turning ? kTurnAileronDegPerMps * airspeed_error_mps : 0));
  return controls_;
}

double Autopilot::pitch_target_deg(const Targets& targets, const Estimate& estimate) {
  const AirData& air = estimate.air;
  if (targets.path_angle_rad) {
    altitude_.restart();
    const Eigen::Vector3d heading_n =
        estimate.R_n_b * to_air_velocity_b({1, air.alpha_rad.value_or(0), air.beta_rad.value_or(0)});
    last_pitch_target_deg_ = path_angle_.update(degrees(*targets.path_angle_rad + std::asin(heading_n.z())));
  } else if (air.pressure_altitude_m) {
    path_angle_.restart();
    last_pitch_target_deg_ = altitude_.update(targets.pressure_altitude_m - *air.pressure_altitude_m);
  }
  return last_pitch_target_deg_;
}

double Autopilot::roll_target_deg(const Targets& targets, const Estimate& estimate) {
  if (!targets.bank_rad)
    return bearing_.update(square(share_) * degrees(wrap_angle(targets.bearing_rad - bearing_rad_of(estimate))));
  bearing_.restart();
  return degrees(*targets.bank_rad);
}

}  // namespace godwit
