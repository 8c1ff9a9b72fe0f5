#pragma once

#include "core/estimator/estimator.hpp"
#include "core/sensors/pace.hpp"

namespace godwit {

/// Keeps one sensor's samples in order, and its record of health.
class SensorMonitor {
 public:
  /// Counts a sample, and says whether it may go on. `now` is the time of the last good IMU sample.
  [[nodiscard]] bool admit(Time time, bool is_plausible, std::optional<Time> now);
  /// What became of the sample last admitted.
  void record(Outcome outcome);

  [[nodiscard]] SensorHealth health(std::optional<Time> now) const;

 private:
  void note(bool is_bad);

  SensorHealth counts_;
  Pace arrivals_{2};
  std::optional<Time> last_admitted_;
  double bad_share_ = 0;
  bool is_waiting_ = true;
};

}  // namespace godwit
