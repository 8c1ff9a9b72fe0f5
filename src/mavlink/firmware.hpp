#pragma once

#include <compare>
#include <cstdint>
#include <string_view>

namespace godwit {

enum class Firmware : std::uint8_t { kUnknown, kPx4, kArduPilot, kOther };

[[nodiscard]] constexpr bool is_known(Firmware firmware) {
  return firmware == Firmware::kPx4 || firmware == Firmware::kArduPilot;
}

[[nodiscard]] constexpr std::string_view to_string(Firmware firmware) {
  if (!is_known(firmware)) return "an unknown firmware";
  return firmware == Firmware::kPx4 ? "PX4" : "ArduPilot";
}

struct FirmwareVersion {
  int major = 0;
  int minor = 0;
  int patch = 0;

  auto operator<=>(const FirmwareVersion&) const = default;
};

}  // namespace godwit
