#pragma once

#include <chrono>
#include <utility>

#include "godwit/samples.hpp"

namespace godwit {

/// This computer's monotonic clock, which Linux also stamps a camera's frames with.
[[nodiscard]] inline Time host_now() { return std::chrono::steady_clock::now().time_since_epoch(); }
[[nodiscard]] inline Time unix_now() { return std::chrono::system_clock::now().time_since_epoch(); }

/// No autopilot has been up since 2001.
[[nodiscard]] constexpr bool is_unix_time(Time time) { return time > std::chrono::seconds(1'000'000'000); }

/// Is due once in each interval of whichever clock it is asked with.
class Ticker {
 public:
  explicit Ticker(Time interval) : interval_(interval) {}

  [[nodiscard]] bool is_due(Time now) { return std::exchange(slot_, now / interval_) != now / interval_; }
  void make_due() { slot_ = -1; }

 private:
  Time interval_;
  Time::rep slot_ = -1;
};

}  // namespace godwit
