#pragma once

#include <optional>

#include "simulation/aircraft/airframe.hpp"
#include "simulation/aircraft/mission.hpp"

namespace godwit {

inline constexpr double kControlStepS = 0.02;

/// Gains are per control step, with angles in degrees.
struct PidGains {
  double kp = 0;
  double ki = 0;
  double kd = 0;
  double limit = 0;  // of the output, either way
};

class Pid {
 public:
  explicit Pid(const PidGains& gains) : gains_(gains) {}

  double update(double error);
  void restart() { *this = Pid(gains_); }

 private:
  PidGains gains_;
  double sum_ = 0;
  std::optional<double> smoothed_;
};

/// A first-order lag that starts at its first input.
class TargetLag {
 public:
  double update(double input, double lag_s);

 private:
  std::optional<double> value_;
};

/// The cascaded loops of Gallo and Barrientos. They see only the estimate.
class Autopilot {
 public:
  /// A slower aircraft turns faster for the same bank, so its `froude_share` eases that loop.
  explicit Autopilot(double froude_share = 1) : share_(froude_share) {}

  /// Call it every kControlStepS. A loop whose air data is missing holds its output.
  const Controls& update(const Targets& targets, const Estimate& estimate);

 private:
  double pitch_target_deg(const Targets& targets, const Estimate& estimate);
  double roll_target_deg(const Targets& targets, const Estimate& estimate);

  double share_;
  Controls controls_;
  double last_pitch_target_deg_ = 0;
  Pid throttle_{{0.06, 6e-4, 0.018, 0.5}};
  Pid elevator_{{-0.8, -8e-3, -0.72, 8}};
  Pid aileron_{{0.3, 3e-3, 0.09, 8}};
  Pid rudder_{{-0.04, -4e-4, -0.012, 8}};
  Pid altitude_{{0.2, 3e-4, 15, 7}};
  Pid path_angle_{{1.0, 0.01, 0.3, 20}};
  Pid bearing_{{2.0, 2e-4, 0.6, 15}};
  TargetLag airspeed_lag_;
  TargetLag pitch_lag_;
  TargetLag roll_lag_;
};

}  // namespace godwit
