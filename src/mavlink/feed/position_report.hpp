#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "godwit/estimate.hpp"

namespace godwit {

enum class PositionMessage : std::uint8_t { kOdometry, kGpsInput, kGlobalPosition, kReset };

/// As --send spells them.
[[nodiscard]] constexpr std::string_view to_string(PositionMessage message) {
  return std::array{"odometry", "gps-input", "global-position", "reset"}[static_cast<std::size_t>(message)];
}

struct FeedOptions {
  std::optional<PositionMessage> message;  ///< Empty picks the one that the autopilot is set up for.
  bool may_switch = false;                 ///< Whether it may take the autopilot off GNSS that is false.
  bool sends_wind = false;
};

/// What navigation makes of the receiver.
enum class GnssStanding : std::uint8_t { kGood, kLost, kFalse };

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
