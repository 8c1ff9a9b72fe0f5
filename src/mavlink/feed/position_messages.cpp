#include "mavlink/feed/position_messages.hpp"

#include <algorithm>
#include <cmath>

#include "core/earth/ellipsoid.hpp"
#include "core/geometry/so3.hpp"

namespace godwit {
namespace {

constexpr float kNotKnown = std::numeric_limits<float>::quiet_NaN();

float single(double value) { return static_cast<float>(value); }

Eigen::Vector2d px4_map(const Geodetic& at, const Geodetic& origin) {
  constexpr double kRadiusM = 6'371'000;
  // Azimuthal equidistant. The last axis of north-east-down is the sphere's normal at that latitude and longitude.
  const Eigen::Vector3d up_n = -ned_axes(origin).transpose() * ned_axes(at).col(2);
  return kRadiusM * std::atan2(up_n.head<2>().norm(), -up_n.z()) * up_n.head<2>().normalized();
}

Eigen::Vector2d ardupilot_map(const Geodetic& at, const Geodetic& origin) {
  constexpr double kRadiusM = 6'378'100;
  return kRadiusM * Eigen::Vector2d(at.lat_rad - origin.lat_rad, wrap_angle(at.lon_rad - origin.lon_rad) *
                                                                     std::cos((at.lat_rad + origin.lat_rad) / 2));
}

}  // namespace

std::int32_t degrees_e7(double angle_rad) {
  return static_cast<std::int32_t>(std::lround(1e7 * degrees(wrap_angle(angle_rad))));
}

std::uint64_t microseconds_of(Time time) { return std::max(time, Time{}) / std::chrono::microseconds(1); }

Eigen::Vector3d local_position(const Geodetic& position, const Geodetic& origin, Firmware firmware) {
  Eigen::Vector3d local = ned_axes(origin).transpose() * (to_ecef(position) - to_ecef(origin));
  if (firmware == Firmware::kPx4) local.head<2>() = px4_map(position, origin);
  if (firmware == Firmware::kArduPilot) local.head<2>() = ardupilot_map(position, origin);
  local.z() = origin.alt_m - position.alt_m;
  return local;
}

mavlink_odometry_t odometry_fields(const PositionReport& report, Time stamp, const Geodetic& origin, Firmware firmware,
                                   bool leads) {
  const Eigen::Vector3d position_local = local_position(report.estimate.position, origin, firmware);
  // ArduPilot drops any other frame without a word. In that one, PX4 gives up its heading and its global position.
  const MAV_FRAME frame = firmware == Firmware::kPx4 ? MAV_FRAME_LOCAL_NED : MAV_FRAME_LOCAL_FRD;
  const Eigen::Quaternionf q_n_b(report.estimate.R_n_b.cast<float>());
  const Eigen::Vector3f velocity_b = (report.estimate.R_n_b.transpose() * report.estimate.velocity_n).cast<float>();
  mavlink_odometry_t fields{.time_usec = microseconds_of(stamp),
                            .x = single(position_local.x()),
                            .y = single(position_local.y()),
                            .z = single(position_local.z()),
                            .q = {q_n_b.w(), q_n_b.x(), q_n_b.y(), q_n_b.z()},
                            .vx = velocity_b.x(),
                            .vy = velocity_b.y(),
                            .vz = velocity_b.z(),
                            .rollspeed = kNotKnown,
                            .pitchspeed = kNotKnown,
                            .yawspeed = kNotKnown,
                            .frame_id = static_cast<std::uint8_t>(frame),
                            .child_frame_id = MAV_FRAME_BODY_FRD,
                            .reset_counter = static_cast<std::uint8_t>(report.estimate.resets),
                            .estimator_type = MAV_ESTIMATOR_TYPE_VIO,
                            // godwit.lua changes the source set by it.
                            .quality = static_cast<std::int8_t>(leads ? 100 : 50)};
  constexpr std::array kDiagonal{0, 6, 11, 15, 18, 20};  // of an upper triangle, row by row
  const std::array pose_sigmas{report.sigma_horizontal_m, report.sigma_horizontal_m, report.sigma_vertical_m,
                               report.sigma_tilt_rad,     report.sigma_tilt_rad,     report.sigma_heading_rad};
  for (std::size_t i = 0; i < kDiagonal.size(); ++i) {
    fields.pose_covariance[kDiagonal[i]] = single(square(pose_sigmas[i]));
    fields.velocity_covariance[kDiagonal[i]] = i < 3 ? single(square(report.sigma_velocity_mps)) : kNotKnown;
  }
  return fields;
}

mavlink_gps_input_t gps_input_fields(const PositionReport& report, Time stamp, Time unix_time, bool leads) {
  using namespace std::chrono;
  constexpr seconds kLeapSeconds{18};
  // ArduPilot corrects for jitter only if the week is not zero.
  const Time gps_time = std::max<Time>(unix_time - sys_days(1980y / 1 / 6).time_since_epoch() + kLeapSeconds, weeks(1));
  const Estimate& estimate = report.estimate;
  return {.time_usec = microseconds_of(stamp),
          .time_week_ms = static_cast<std::uint32_t>(gps_time % weeks(1) / 1ms),
          .lat = degrees_e7(estimate.position.lat_rad),
          .lon = degrees_e7(estimate.position.lon_rad),
          .alt = single(estimate.position.alt_m),
          .hdop = 1,  // ArduPilot tests it, whatever the accuracy
          .vdop = 1,
          .vn = single(estimate.velocity_n.x()),
          .ve = single(estimate.velocity_n.y()),
          .vd = single(estimate.velocity_n.z()),
          // ArduPilot follows by the velocity, which integrates to the position. Past 1.5 m/s it calls it a glitch.
          .speed_accuracy = single(std::min(report.sigma_velocity_mps, 0.5)),
          .horiz_accuracy = single(report.sigma_horizontal_m),
          .vert_accuracy = single(report.sigma_vertical_m),
          .time_week = static_cast<std::uint16_t>(gps_time / weeks(1)),
          .gps_id = 1,  // the second receiver; the first is the real one
          // ArduPilot picks a receiver by these alone. So they are the best there are, or the least that it accepts.
          .fix_type = static_cast<std::uint8_t>(leads ? GPS_FIX_TYPE_RTK_FIXED : GPS_FIX_TYPE_3D_FIX),
          .satellites_visible = static_cast<std::uint8_t>(leads ? 99 : 6)};
}

mavlink_global_position_sensor_t global_position_fields(const PositionReport& report, Time stamp, Time age,
                                                        Firmware firmware) {
  // PX4 takes each for independent, and this message has no resets. So ten seconds of them weigh as much as one.
  const double widening = firmware == Firmware::kPx4 ? 10 : 1;
  const Geodetic& position = report.estimate.position;
  return {.time_usec = microseconds_of(stamp) + microseconds_of(age),  // the time of sending
          .processing_time = static_cast<std::uint32_t>(microseconds_of(age)),
          .lat = degrees_e7(position.lat_rad),
          .lon = degrees_e7(position.lon_rad),
          .alt_ellipsoid = kNotKnown,
          .alt = single(position.alt_m),
          .eph = single(widening * report.sigma_horizontal_m),
          .epv = single(report.sigma_vertical_m),
          .id = 1,
          .source = GLOBAL_POSITION_SRC_VISION};
}

mavlink_command_int_t position_reset_command(const PositionReport& report, Time stamp, Time age) {
  return {.param1 = single(to_seconds(stamp + age)),
          .param2 = single(std::max(0.0, to_seconds(age))),
          .param3 = single(std::max(report.sigma_horizontal_m, 1.0)),  // for less, PX4 forgets its wind
          .x = degrees_e7(report.estimate.position.lat_rad),
          .y = degrees_e7(report.estimate.position.lon_rad),
          .z = kNotKnown,
          .command = MAV_CMD_EXTERNAL_POSITION_ESTIMATE,
          .frame = MAV_FRAME_GLOBAL};
}

mavlink_command_int_t wind_command(const Eigen::Vector3d& wind_n) {
  constexpr std::uint16_t kExternalWindEstimate = 43004;  // not yet in the common dialect
  constexpr double kSigmaMps = 1;
  const double speed_mps = wind_n.head<2>().norm();
  return {.param1 = single(speed_mps),
          .param2 = single(kSigmaMps),
          .param3 = single(180 + degrees(std::atan2(wind_n.y(), wind_n.x()))),  // where it comes from
          .param4 = single(degrees(std::atan2(kSigmaMps, speed_mps))),
          .command = kExternalWindEstimate};
}

}  // namespace godwit
