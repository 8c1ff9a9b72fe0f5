#pragma once

#include "mavlink/feed/position_report.hpp"
#include "mavlink/firmware.hpp"
#include "mavlink/transport/codec.hpp"

// `stamp` is always the estimate's time on the autopilot's clock.
namespace godwit {

/// North, east and down from the origin, on the map that this firmware draws. Each takes the Earth for a sphere of its
/// own, so true metres would be wrong by up to 5 m in each kilometre.
[[nodiscard]] Eigen::Vector3d local_position(const Geodetic& position, const Geodetic& origin, Firmware firmware);

/// `leads` says that the autopilot should follow it, and not GNSS.
[[nodiscard]] mavlink_odometry_t odometry_fields(const PositionReport& report, Time stamp, const Geodetic& origin,
                                                 Firmware firmware, bool leads);
[[nodiscard]] mavlink_gps_input_t gps_input_fields(const PositionReport& report, Time stamp, Time unix_time,
                                                   bool leads);

// These have no target yet. `age` is how long ago the stamp was.
[[nodiscard]] mavlink_global_position_sensor_t global_position_fields(const PositionReport& report, Time stamp,
                                                                      Time age, Firmware firmware);
[[nodiscard]] mavlink_command_int_t position_reset_command(const PositionReport& report, Time stamp, Time age);
[[nodiscard]] mavlink_command_int_t wind_command(const Eigen::Vector3d& wind_n);

[[nodiscard]] std::int32_t degrees_e7(double angle_rad);
[[nodiscard]] std::uint64_t microseconds_of(Time time);

}  // namespace godwit
