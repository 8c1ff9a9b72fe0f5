#pragma once

#include <cstdint>

#include "godwit/estimate.hpp"

namespace godwit {

enum class PositionMessage : std::uint8_t { kOdometry, kGpsInput, kGlobalPosition };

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
