#pragma once

#include <cstdint>

namespace godwit {

enum class Firmware : std::uint8_t { kUnknown, kPx4, kArduPilot, kOther };

}  // namespace godwit
