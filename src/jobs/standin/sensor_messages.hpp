#pragma once

#include "mavlink/transport/codec.hpp"
#include "simulation/simulator.hpp"

// The simulator's readings as MAVLink's definitions ask for them. `stamp` is on the autopilot's clock.
namespace godwit {

[[nodiscard]] mavlink_highres_imu_t highres_imu_fields(const Readings& readings, Time stamp);
[[nodiscard]] mavlink_airspeed_t airspeed_fields(const Readings& readings);
[[nodiscard]] mavlink_gps_raw_int_t gps_raw_fields(const GnssSample& fix, Time stamp);

}  // namespace godwit
