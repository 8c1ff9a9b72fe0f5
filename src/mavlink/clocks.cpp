#include "mavlink/clocks.hpp"

#include <algorithm>

namespace godwit {

using namespace std::chrono_literals;

void LeastDelay::add(Time stamp, Time arrival) {
  const Time offset = stamp - arrival;
  if (!window_start_ || arrival - *window_start_ > 2 * window_) {
    offsets_ = {offset, offset};
    window_start_ = arrival;
  } else if (arrival - *window_start_ > window_) {
    offsets_ = {offsets_[1], offset};
    window_start_ = arrival;
  }
  offsets_[1] = std::max(offsets_[1], offset);
}

std::optional<Time> LeastDelay::offset() const {
  return window_start_ ? std::optional(std::max(offsets_[0], offsets_[1])) : std::nullopt;
}

void ClockSync::add_round_trip(Time asked, Time stamp, Time answered) {
  constexpr std::size_t kKept = 8;
  round_trips_.push_back({answered - asked, stamp - asked - (answered - asked) / 2});
  if (round_trips_.size() > kKept) round_trips_.pop_front();
}

std::optional<Time> ClockSync::autopilot_time(Time host) const {
  const std::optional<Time> least = stamps_.offset();
  if (!least) return std::nullopt;
  const auto quickest = std::ranges::min_element(round_trips_, {}, &RoundTrip::length);
  // No sample arrives before it is taken, and an answer that is far ahead is from another clock.
  const bool fits = quickest != round_trips_.end() && quickest->offset >= *least && quickest->offset < *least + 10s;
  return host + (fits ? quickest->offset : *least);
}

std::optional<Time> ClockSync::quickest_round_trip() const {
  if (round_trips_.empty()) return std::nullopt;
  return std::ranges::min(round_trips_, {}, &RoundTrip::length).length;
}

std::optional<Time> FlightClock::advance(Time stamp, Time arrival) {
  const Time step = stamp - last_stamp_.value_or(stamp - 1ns);
  if (std::chrono::abs(step) > 1s) {
    // One wild stamp, or a few that were held up on the way, must not move the clock.
    strays_ = strays_ > 0 && stamp > last_stray_ && stamp - last_stray_ < 1s ? strays_ + 1 : 1;
    last_stray_ = stamp;
    const Time silence = arrival - last_arrival_;
    // A flight that is played at speed can leap over samples that were lost. One in real time cannot.
    const bool is_real_time = last_stamp_.value_or(stamp) - paced_since_ > 700ms;
    const bool is_new_clock = step < 0s || step > silence + (is_real_time ? 1s : 1h);
    if (strays_ < (is_new_clock ? 10 : 2)) return std::nullopt;
    if (is_new_clock) {
      offset_ += std::max<Time>(std::chrono::floor<std::chrono::microseconds>(silence), 1ms) - step;
      ++reboots_;
    }
  } else if (step <= 0s) {
    return std::nullopt;
  }
  if (std::chrono::abs(arrival - stamp - paced_lag_) > 200ms) {
    paced_lag_ = arrival - stamp;
    paced_since_ = stamp;
  }
  strays_ = 0;
  last_stamp_ = stamp;
  last_arrival_ = arrival;
  return from_autopilot(stamp);
}

}  // namespace godwit
