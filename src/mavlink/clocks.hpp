#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <optional>

#include "godwit/samples.hpp"

namespace godwit {

/// Another clock minus the host's, from whichever of its recent stamps came soonest. It falls short by the least delay
/// on the way.
class LeastDelay {
 public:
  /// Remembers between one window and two.
  explicit LeastDelay(Time window) : window_(window) {}

  void add(Time stamp, Time arrival);
  [[nodiscard]] std::optional<Time> offset() const;

 private:
  Time window_;
  std::optional<Time> window_start_;
  std::array<Time, 2> offsets_{};  // the last window's and this one's
};

/// The autopilot's clock against the host's, from TIMESYNC's round trips or else from the IMU's stamps.
class ClockSync {
 public:
  void add_stamp(Time stamp, Time arrival) { stamps_.add(stamp, arrival); }
  /// `asked` and `answered` are on the host's clock.
  void add_round_trip(Time asked, Time stamp, Time answered);
  /// Empty until a stamp has come.
  [[nodiscard]] std::optional<Time> autopilot_time(Time host) const;
  /// Of the last few. Empty if TIMESYNC is not answered.
  [[nodiscard]] std::optional<Time> quickest_round_trip() const;

 private:
  struct RoundTrip {
    Time length;
    Time offset;
  };
  LeastDelay stamps_{std::chrono::seconds(1)};
  std::deque<RoundTrip> round_trips_;
};

/// The flight's clock: the autopilot's, carried on across its reboots and its steps.
class FlightClock {
 public:
  /// Takes the IMU's stamps. Empty for one that is repeated or late, and for the first few after a leap.
  [[nodiscard]] std::optional<Time> advance(Time stamp, Time arrival);

  [[nodiscard]] Time from_autopilot(Time stamp) const { return stamp + offset_; }
  [[nodiscard]] Time to_autopilot(Time time) const { return time - offset_; }
  [[nodiscard]] std::uint32_t reboots() const { return reboots_; }

 private:
  std::optional<Time> last_stamp_;
  Time last_arrival_{};
  Time offset_{};
  Time last_stray_{};
  Time paced_since_{};  // the stamp from which samples have come about so late
  Time paced_lag_{};
  int strays_ = 0;
  std::uint32_t reboots_ = 0;
};

}  // namespace godwit
