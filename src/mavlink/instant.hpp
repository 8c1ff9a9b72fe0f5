#pragma once

#include <optional>

#include "godwit/samples.hpp"

namespace godwit {

/// An IMU sample with what has come since the one before. Only the fix can be older than it.
struct Instant {
  ImuSample imu;
  std::optional<MagSample> mag;
  std::optional<BaroSample> baro;
  std::optional<AirspeedSample> airspeed;
  std::optional<GnssSample> gnss;
  Time host_arrival{};
};

}  // namespace godwit
