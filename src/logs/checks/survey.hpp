#pragma once

#include <vector>

#include "logs/checks/sensor_checks.hpp"
#include "logs/log.hpp"
#include "logs/video/frames.hpp"

namespace godwit {

struct Cadence {
  std::uint64_t samples = 0;
  TimeSpan span;
  double rate_hz = 0;      ///< With the gaps left out.
  std::uint64_t gaps = 0;  ///< Intervals of five times the median or more.
  TimeSpan longest_interval;
};

/// What one pass over a log shows.
struct Survey {
  PerSensor<Cadence> sensors;
  /// From the last fix to the next, or to the end of the IMU's samples. At most the thousand longest, in order.
  std::vector<TimeSpan> gnss_outages;
  /// From take-off to landing. One that touches an end of the IMU's samples goes on beyond the log.
  std::vector<TimeSpan> flights;
  double airborne_s = 0;
  SensorChecks checks;

  [[nodiscard]] bool has(Sensor sensor) const { return sensors[sensor].samples > 0; }
};

[[nodiscard]] Cadence cadence_of(const Footage& footage);
/// `footage` may be null.
[[nodiscard]] Survey survey_log(const Log& log, const Footage* footage, Notes& notes);

}  // namespace godwit
