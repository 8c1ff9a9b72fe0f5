// Which PX4 topics hold which samples. Only topics that PX4 has calibrated and turned into body axes are read.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/earth/atmosphere.hpp"
#include "logs/ulog/ulog.hpp"

namespace godwit {
namespace {

using Decoded = std::optional<Sample>;

Eigen::Vector3d read_array3(const RecordField& field, std::string_view record) {
  return {field.read(record, 0), field.read(record, 1), field.read(record, 2)};
}

// When a sample was taken, which the later firmware logs beside when it was published.
auto sample_clock(const RecordFormat& topic) {
  return [taken = topic.field("timestamp_sample"), published = topic.field("timestamp")](std::string_view record) {
    const double taken_us = taken.read(record);
    return from_microseconds(taken_us > 0 ? taken_us : published.read(record));
  };
}

// Up to 1.7, sensor_combined repeats the last compass and barometer sample, with its age.
auto held_clock(const RecordFormat& topic, std::string_view age_name) {
  return [published = topic.field("timestamp"), age = topic.field(age_name),
          last_us = -1.0](std::string_view record) mutable -> std::optional<Time> {
    constexpr double kNeverSampled = 0x7FFFFFFF;
    const double taken_us = published.read(record) + age.read(record);
    if (age.read(record) == kNeverSampled || taken_us == std::exchange(last_us, taken_us)) return std::nullopt;
    return from_microseconds(taken_us);
  };
}

template <typename Clock>
Channel px4_mag(const RecordFormat& topic, Clock clock, int rank) {
  return {Sensor::kMag, topic.instance, rank,
          [clock, gauss = topic.field("magnetometer_ga")](std::string_view record) mutable -> Decoded {
            const std::optional<Time> time = clock(record);
            if (!time) return std::nullopt;
            return MagSample{*time, 1e5 * read_array3(gauss, record)};
          }};
}

template <typename Clock>
Channel px4_baro(const RecordFormat& topic, Clock clock, int rank) {
  return {Sensor::kBaro, topic.instance, rank,
          [clock, is_absolute = topic.has("baro_pressure_pa"),
           level = topic.field("baro_pressure_pa", "baro_alt_meter"), celsius = topic.field("ambient_temperature"),
           source = topic.field("temperature_source")](std::string_view record) mutable -> Decoded {
            const std::optional<Time> time = clock(record);
            if (!time) return std::nullopt;
            BaroSample sample{*time, is_absolute ? level.read(record) : pressure_pa_at(level.read(record))};
            sample.is_absolute = is_absolute;
            // Source 0 is a constant.
            if (source.read(record) > 0 && std::isfinite(celsius.read(record))) {
              sample.air_temperature_k = celsius.read(record) + 273.15;
            }
            return sample;
          }};
}

std::vector<Channel> px4_sensor_combined(const RecordFormat& topic) {
  std::vector<Channel> channels;
  channels.push_back({Sensor::kImu, topic.instance, 0,
                      [clock = sample_clock(topic), rate = topic.field("gyro_rad"),
                       force = topic.field("accelerometer_m_s2")](std::string_view record) -> Decoded {
                        return ImuSample{clock(record), read_array3(rate, record), read_array3(force, record)};
                      }});
  if (topic.has("magnetometer_ga")) {
    channels.push_back(px4_mag(topic, held_clock(topic, "magnetometer_timestamp_relative"), 1));
  }
  if (topic.has("baro_alt_meter")) channels.push_back(px4_baro(topic, held_clock(topic, "baro_timestamp_relative"), 1));
  return channels;
}

Channel px4_vehicle_imu(const RecordFormat& topic) {
  return {Sensor::kImu, topic.instance, 1,
          [clock = sample_clock(topic), angle = topic.field("delta_angle"),
           angle_us = topic.field("delta_angle_dt", "dt"), velocity = topic.field("delta_velocity"),
           velocity_us = topic.field("delta_velocity_dt", "dt")](std::string_view record) -> Decoded {
            return ImuSample{clock(record), 1e6 / angle_us.read(record) * read_array3(angle, record),
                             1e6 / velocity_us.read(record) * read_array3(velocity, record)};
          }};
}

Channel px4_airspeed(const RecordFormat& topic) {
  return {Sensor::kAirspeed, topic.instance, 0,
          [clock = sample_clock(topic), speed = topic.field("indicated_airspeed_m_s"),
           source = topic.field("airspeed_source", "selected_airspeed_index")](std::string_view record) -> Decoded {
            // Sources other than 1 to 3 are made from GNSS or the throttle, and would leak a denied fix.
            if (source.read(record) < 1 || source.read(record) > 3) return std::nullopt;
            return AirspeedSample{clock(record), speed.read(record), true};
          }};
}

/// `prefix` leads to the receiver's fields, where the topic nests them.
Channel px4_gnss(const RecordFormat& topic, int rank, const std::string& prefix = "") {
  // Each of its names, from the oldest firmware to the newest.
  const auto field = [&](std::initializer_list<const char*> names) {
    const auto* name = std::ranges::find_if(names, [&](const char* one) { return topic.has(prefix + one); });
    return name == names.end() ? RecordField{} : topic.field(prefix + *name);
  };
  // Until 1.14 these were integers, in 1e-7 degrees and millimetres.
  const bool is_integer = topic.has("lat");
  const double radians_per_unit = std::numbers::pi / 180 * (is_integer ? 1e-7 : 1);
  const double metres_per_unit = is_integer ? 1e-3 : 1;
  // A spoofing state of 2 is now named "mitigated", but the u-blox driver still gives it for "indicated".
  const auto decode =
      [=, jamming = field({"jamming_state"}), spoofing = field({"spoofing_state"}),
       stamp = topic.field(prefix + "timestamp", "timestamp"), fix_type = field({"fix_type"}),
       lat = field({"lat", "latitude_deg", "latitude"}), lon = field({"lon", "longitude_deg", "longitude"}),
       alt = field({"alt", "altitude_msl_m", "altitude_msl"}), north = field({"vel_n_m_s", "vel_north"}),
       east = field({"vel_e_m_s", "vel_east"}), down = field({"vel_d_m_s", "vel_down"}),
       has_velocity = field({"vel_ned_valid"}), eph = field({"eph"}), epv = field({"epv"}),
       speed_sigma = field({"s_variance_m_s", "speed_accuracy"})](std::string_view record) -> Decoded {
    // 3 to 6 are 3D, differential and RTK; 8 is extrapolated.
    if (!(fix_type.read(record) >= 3 && fix_type.read(record) <= 6)) return std::nullopt;
    GnssSample fix{.time = from_microseconds(stamp.read(record)),
                   .position = {radians_per_unit * lat.read(record), radians_per_unit * lon.read(record),
                                metres_per_unit * alt.read(record)},
                   .sigma_horizontal_m = stated_sigma(eph.read(record)),
                   .sigma_vertical_m = stated_sigma(epv.read(record)),
                   .sigma_velocity_mps = stated_sigma(speed_sigma.read(record)),  // a sigma, despite its name
                   .is_jammed = jamming.read(record) == 3,
                   .is_spoofed = spoofing.read(record) >= 2 && spoofing.read(record) <= 3};
    const Eigen::Vector2d velocity_ne(north.read(record), east.read(record));
    if (has_velocity.read(record) != 0 && velocity_ne.allFinite()) {
      fix.velocity_ne = velocity_ne;
      if (std::isfinite(down.read(record))) fix.velocity_down_mps = down.read(record);
    }
    return fix;
  };
  return {Sensor::kGnss, topic.instance, rank, decode,
          [utc_us = field({"time_utc_usec"})](std::string_view record) { return 1e-6 * utc_us.read(record); }};
}

std::vector<Channel> px4_channels(const RecordFormat& topic) {
  if (topic.name == "sensor_combined") return px4_sensor_combined(topic);
  if (topic.name == "vehicle_imu") return {px4_vehicle_imu(topic)};
  if (topic.name == "vehicle_magnetometer") return {px4_mag(topic, sample_clock(topic), 0)};
  if (topic.name == "vehicle_air_data") return {px4_baro(topic, sample_clock(topic), 0)};
  if (topic.name == "airspeed" || topic.name == "airspeed_validated") return {px4_airspeed(topic)};
  if (topic.name == "vehicle_gps_position") return {px4_gnss(topic, 0)};
  if (topic.name == "vehicle_gnss") return {px4_gnss(topic, 0, "receiver.")};
  if (topic.name == "sensor_gps" || topic.name == "sensor_gnss") return {px4_gnss(topic, 1)};
  return {};
}

SensorSettings px4_settings(Sensor sensor, int instance, const Parameters& parameters) {
  const auto delay_s = [&](std::initializer_list<std::string_view> names) {
    return 1e-3 * first_parameter(parameters, names, 1000);
  };
  switch (sensor) {
    case Sensor::kMag:
      return {0, delay_s({"EKF2_MAG_DELAY"})};
    case Sensor::kBaro:
      return {0, delay_s({"EKF2_BARO_DELAY"})};
    case Sensor::kAirspeed:  // counted from 1
      return {static_cast<int>(first_parameter(parameters, {"ASPD_PRIMARY"}, 3)) - 1, delay_s({"EKF2_ASP_DELAY"})};
    case Sensor::kGnss:
      return {0, delay_s({"EKF2_GPS_DELAY", instance == 0 ? "SENS_GPS0_DELAY" : "SENS_GPS1_DELAY",
                          instance == 0 ? "SENS_GNSS0_DELAY" : "SENS_GNSS1_DELAY"})};
    default:
      return {};
  }
}

}  // namespace

const Dialect& ulog_dialect() {
  static constexpr Dialect kDialect{"ulog", open_ulog_records, px4_channels, px4_settings};
  return kDialect;
}

}  // namespace godwit
