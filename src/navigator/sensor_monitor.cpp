#include "navigator/sensor_monitor.hpp"

#include <algorithm>

namespace godwit {

bool SensorMonitor::admit(Time time, bool is_plausible, std::optional<Time> now, Time delay) {
  ++counts_.received;
  arrivals_.mark(now.value_or(time));
  // One wild stamp from before the IMU began must not shut the sensor out for good.
  if (now && last_admitted_ && *last_admitted_ > *now + options_.earliest_sample) last_admitted_.reset();
  const bool is_timely = !now || (time >= *now - options_.latest_sample + std::min(delay, Time{}) &&
                                  time <= *now + options_.earliest_sample + std::max(delay, Time{}));
  if (!is_plausible || !is_timely || (last_admitted_ && time <= *last_admitted_)) {
    ++counts_.skipped;
    note(true);
    return false;
  }
  last_admitted_ = time;
  return true;
}

void SensorMonitor::record(Outcome outcome) {
  if (outcome == Outcome::kUsed) ++counts_.used;
  if (outcome == Outcome::kRejected) ++counts_.rejected;
  is_waiting_ = outcome == Outcome::kWaiting;
  note(outcome == Outcome::kRejected);
}

void SensorMonitor::note(bool is_bad) { bad_share_ += options_.sample_weight * ((is_bad ? 1 : 0) - bad_share_); }

SensorHealth SensorMonitor::health(std::optional<Time> now) const {
  SensorHealth health = counts_;
  if (counts_.received == 0) {
    health.state = SensorState::kAbsent;
  } else if (now && !arrivals_.is_live(*now)) {
    health.state = SensorState::kSilent;
  } else if (bad_share_ > options_.faulty_share) {
    health.state = SensorState::kFaulty;
  } else {
    health.state = is_waiting_ ? SensorState::kStarting : SensorState::kGood;
  }
  return health;
}

}  // namespace godwit
