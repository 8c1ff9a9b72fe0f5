#pragma once

#include "core/estimator/estimator.hpp"
#include "core/sensors/pace.hpp"

namespace godwit {

struct SensorMonitorOptions {
  /// How far a stamp may be behind the IMU's, which the history of motion covers, and how far ahead.
  Time latest_sample = std::chrono::seconds(2);
  Time earliest_sample = std::chrono::seconds(1);
  /// Twice the interval of the slowest usual sensor.
  double timeout_s = 2;
  /// Each sample's weight in the share that are bad, and the share that is a fault: about five bad ones in a row.
  double sample_weight = 0.2;
  double faulty_share = 0.6;
};

/// Keeps one sensor's samples in order, and its record of health.
class SensorMonitor {
 public:
  explicit SensorMonitor(const SensorMonitorOptions& options = {}) : options_(options) {}

  /// Counts a sample, and says whether it may go on. `now` is the time of the last good IMU sample, and `delay` is how
  /// much later than its moment the sample is known to be stamped.
  [[nodiscard]] bool admit(Time time, bool is_plausible, std::optional<Time> now, Time delay = {});
  /// What became of the sample last admitted.
  void record(Outcome outcome);

  [[nodiscard]] SensorHealth health(std::optional<Time> now) const;

 private:
  void note(bool is_bad);

  SensorMonitorOptions options_;
  SensorHealth counts_;
  Pace arrivals_{options_.timeout_s};
  std::optional<Time> last_admitted_;
  double bad_share_ = 0;
  bool is_waiting_ = true;
};

}  // namespace godwit
