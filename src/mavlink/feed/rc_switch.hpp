#pragma once

#include <string_view>
#include <utility>

#include "godwit/samples.hpp"
#include "mavlink/feedback.hpp"

namespace godwit {

/// The pilot's switch. Low takes Godwit out of the loop, and a move from the middle to high tests an outage.
class RcSwitch {
 public:
  explicit RcSwitch(int channel) : channel_(channel) {}

  /// Call after every IMU sample. `hazard` is a few words on why a test is not safe now, or empty.
  void follow(Time now, const Feedback& feedback, std::string_view hazard) {
    // ArduPilot's limits, so that godwit.lua reads the switch alike.
    constexpr int kLowUs = 1200;
    constexpr int kHighUs = 1800;
    if (channel_ == 0) return;
    const int pulse_us = feedback.rc_pulses_us[channel_ - 1];
    if (std::exchange(messages_, feedback.rc_messages) != feedback.rc_messages && pulse_us > 0 &&
        !feedback.is_rc_lost) {
      heard_at_ = now;
      is_off_ = pulse_us < kLowUs;
      const bool was_ready = std::exchange(is_ready_, !is_off_ && pulse_us <= kHighUs);
      is_testing_ = pulse_us > kHighUs && (is_testing_ || was_ready);
      if (pulse_us <= kHighUs) refusal_ = "";
    }
    if (now - heard_at_ > std::chrono::seconds(2)) hazard = "the radio is lost";
    if (!hazard.empty() && std::exchange(is_testing_, false)) refusal_ = hazard;
  }

  [[nodiscard]] bool is_off() const { return is_off_; }
  [[nodiscard]] bool is_testing() const { return is_testing_; }
  /// Why there is no test, though the switch is high. It must go back to the middle for another.
  [[nodiscard]] std::string_view refusal() const { return refusal_; }

 private:
  int channel_;
  std::uint64_t messages_ = 0;
  Time heard_at_{};
  bool is_off_ = false;
  bool is_ready_ = false;
  bool is_testing_ = false;
  std::string_view refusal_;
};

}  // namespace godwit
