#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "godwit/estimate.hpp"

namespace godwit {

enum class PositionMessage : std::uint8_t { kOdometry, kGpsInput, kGlobalPosition, kReset, kUblox };

[[nodiscard]] constexpr bool is_second_receiver(PositionMessage message) {
  return message == PositionMessage::kGpsInput || message == PositionMessage::kUblox;
}

/// As --send spells them.
[[nodiscard]] constexpr std::string_view to_string(PositionMessage message) {
  return std::array{"odometry", "gps-input", "global-position", "reset", "ublox"}[static_cast<std::size_t>(message)];
}

struct FeedOptions {
  std::optional<PositionMessage> message;  ///< Empty picks the one that the autopilot is set up for.
  bool may_switch = false;                 ///< Whether it may take the autopilot off GNSS that is false.
  bool sends_wind = false;
  std::string receiver_port;  ///< The serial device on which it speaks as a u-blox receiver.
};

/// What navigation makes of the receiver.
enum class GnssStanding : std::uint8_t {
  kGood,
  kLost,
  kFalse,
  kTest,        ///< The pilot has it withheld.
  kHandedBack,  ///< The autopilot is to use it, whatever navigation makes of it.
};

/// An estimate as an autopilot needs it. Sigmas are per axis.
struct PositionReport {
  Estimate estimate;
  double sigma_horizontal_m = 0;
  double sigma_vertical_m = 0;
  double sigma_velocity_mps = 0;
  double sigma_tilt_rad = 0;
  double sigma_heading_rad = 0;
};

}  // namespace godwit
