#pragma once

#include <array>
#include <optional>

#include "mavlink/transport/codec.hpp"

namespace godwit {

/// The last that the autopilot said of what it is sent, and of the pilot's radio. Each is empty until it has.
struct Feedback {
  void take(const mavlink_message_t& message);

  std::optional<bool> hears_odometry;  ///< Only ArduPilot tells.
  std::optional<int> second_fix_type;  ///< Of its second receiver.
  std::optional<int> reset_result;     ///< Its MAV_RESULT for a position estimate.
  std::array<int, 18> rc_pulses_us{};  ///< Zero for a channel that is not there.
  std::uint64_t rc_messages = 0;
  bool is_rc_lost = false;
};

}  // namespace godwit
