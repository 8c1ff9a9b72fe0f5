#pragma once

#include <algorithm>
#include <optional>
#include <string_view>

#include "mavlink/autopilot_link.hpp"
#include "mavlink/feed/position_report.hpp"

namespace godwit {

/// Finds out whether the autopilot hears the positions, and whether it follows them when it should.
class Heeding {
 public:
  /// Call for each that is sent.
  void note_sent(const Estimate& sent, PositionMessage message, bool leads, const AutopilotLink& autopilot) {
    using namespace std::chrono_literals;
    constexpr double kLooseM = 60;  // it follows a second receiver's corrections only slowly
    const Time now = sent.time;
    const bool is_reset = message == PositionMessage::kReset;
    const bool has_paused = now - std::exchange(sent_at_, now) > (is_reset ? 30s : 2s);
    const auto& place = autopilot.own_place();
    if (has_paused || hears(message, autopilot)) heard_at_ = now;
    if (has_paused || !leads || is_reset || !place ||
        ground_distance_m(place->at(autopilot.to_autopilot(now)), sent.position) <
            std::max(kLooseM, sent.radius95_m.value_or(0))) {
      followed_at_ = now;
    }
    // It may search the baud rates for some seconds, and it tests a new source for ten.
    complaint_ = now - heard_at_ > 15s ? "NOT listening" : now - followed_at_ > 20s ? "NOT following" : "";
  }

  /// Completes "The autopilot is". Empty if nothing speaks against it.
  [[nodiscard]] std::string_view complaint() const { return complaint_; }

 private:
  [[nodiscard]] static bool hears(PositionMessage message, const AutopilotLink& autopilot) {
    const Feedback& told = autopilot.feedback();
    if (message == PositionMessage::kReset)
      return told.reset_result != MAV_RESULT_UNSUPPORTED && told.reset_result != MAV_RESULT_DENIED;
    if (autopilot.set_up().firmware != Firmware::kArduPilot) return true;
    if (is_second_receiver(message)) return told.second_fix_type.value_or(GPS_FIX_TYPE_3D_FIX) >= GPS_FIX_TYPE_3D_FIX;
    return told.hears_odometry.value_or(true);
  }

  Time sent_at_{};
  Time heard_at_{};
  Time followed_at_{};
  std::string_view complaint_;
};

}  // namespace godwit
