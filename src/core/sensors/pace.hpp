#pragma once

#include <algorithm>
#include <optional>

#include "godwit/samples.hpp"

namespace godwit {

/// Learns how often something happens, to tell when it has stopped.
class Pace {
 public:
  explicit Pace(double shortest_timeout_s) : shortest_timeout_s_(shortest_timeout_s) {}

  void mark(Time time) {
    if (last_) {
      const double dt_s = to_seconds(time - *last_);
      // One long gap must not pass for a slow sensor.
      if (dt_s > 0) interval_s_ = interval_s_ > 0 ? 0.8 * interval_s_ + 0.2 * std::min(dt_s, 2 * interval_s_) : dt_s;
    }
    last_ = time;
  }

  [[nodiscard]] bool is_live(Time now) const {
    constexpr double kLongestTimeoutS = 8;
    return last_ && to_seconds(now - *last_) <= std::clamp(2 * interval_s_, shortest_timeout_s_, kLongestTimeoutS);
  }
  [[nodiscard]] std::optional<Time> last() const { return last_; }
  /// Zero until it has happened twice.
  [[nodiscard]] double interval_s() const { return interval_s_; }

 private:
  double shortest_timeout_s_;
  double interval_s_ = 0;
  std::optional<Time> last_;
};

}  // namespace godwit
