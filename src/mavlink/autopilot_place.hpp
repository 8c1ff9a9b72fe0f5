#pragma once

#include "core/earth/ellipsoid.hpp"
#include "core/geometry/so3.hpp"
#include "godwit/samples.hpp"
#include "mavlink/transport/codec.hpp"

namespace godwit {

/// The autopilot's own estimate, on its own clock.
struct AutopilotPlace {
  Time time{};
  Geodetic position;
  Eigen::Vector3d velocity_n;

  [[nodiscard]] Geodetic at(Time stamp) const {
    return LocalEarth(position).moved(velocity_n * to_seconds(stamp - time));
  }
};

[[nodiscard]] inline AutopilotPlace place_of(const mavlink_global_position_int_t& told) {
  return {std::chrono::milliseconds(+told.time_boot_ms),
          {radians(told.lat / 1e7), radians(told.lon / 1e7), told.alt / 1e3},
          Eigen::Vector3d(+told.vx, +told.vy, +told.vz) / 100};
}

}  // namespace godwit
