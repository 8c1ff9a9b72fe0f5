// Which ArduPilot messages hold which samples.

#include <cmath>
#include <numbers>

#include "logs/dataflash/dataflash.hpp"

namespace godwit {
namespace {

using FlashSample = std::optional<Sample>;

constexpr int kMaxFlashInstances = 4;

// Time since boot. Up to 3.3 it was in milliseconds, and a GPS message's TimeMS was the time of the week.
auto boot_clock(const RecordFormat& message) {
  const bool is_in_us = message.has("TimeUS");
  const RecordField stamp = message.field(is_in_us ? "TimeUS" : message.name.starts_with("GPS") ? "T" : "TimeMS");
  return [=](std::string_view record) { return from_microseconds(stamp.read(record) * (is_in_us ? 1 : 1e3)); };
}

auto axes_of(const RecordFormat& message, const std::string& prefix) {
  return [x = message.field(prefix + "X"), y = message.field(prefix + "Y"), z = message.field(prefix + "Z")](
             std::string_view record) { return Eigen::Vector3d(x.read(record), y.read(record), z.read(record)); };
}

// In each of these, a health field that the firmware lacks reads as NaN, which is not zero.

Channel ardupilot_imu(const RecordFormat& message) {
  return {.sensor = Sensor::kImu,
          .decode = [clock = boot_clock(message), rate = axes_of(message, "Gyr"), force = axes_of(message, "Acc"),
                     gyro_health = message.field("GH", "GyHlt"),
                     accel_health = message.field("AH", "AcHlt")](std::string_view record) -> FlashSample {
            if (gyro_health.read(record) == 0 || accel_health.read(record) == 0) return std::nullopt;
            return ImuSample{clock(record), rate(record), force(record)};
          }};
}

Channel ardupilot_mag(const RecordFormat& message) {
  return {.sensor = Sensor::kMag,
          .decode = [clock = boot_clock(message), milligauss = axes_of(message, "Mag"),
                     health = message.field("Health")](std::string_view record) -> FlashSample {
            if (health.read(record) == 0) return std::nullopt;
            return MagSample{clock(record), 100 * milligauss(record)};
          }};
}

Channel ardupilot_baro(const RecordFormat& message) {
  return {.sensor = Sensor::kBaro,
          .decode = [clock = boot_clock(message), pascal = message.field("Press"),
                     health = message.field("Health", "H")](std::string_view record) -> FlashSample {
            if (health.read(record) == 0) return std::nullopt;
            return BaroSample{clock(record), pascal.read(record)};
          }};
}

Channel ardupilot_airspeed(const RecordFormat& message) {
  return {.sensor = Sensor::kAirspeed,
          .decode = [clock = boot_clock(message), speed = message.field("Airspeed", "AirSpeed"),
                     health = message.field("Health", "H")](std::string_view record) -> FlashSample {
            if (health.read(record) == 0) return std::nullopt;
            return AirspeedSample{clock(record), speed.read(record), true};
          },
          .is_in_use = [primary = message.field("Pri"), instance = message.field("I")](
                           std::string_view record) { return primary.read(record) == instance.read(record); }};
}

Channel ardupilot_gnss(const RecordFormat& message) {
  constexpr double kDegree = std::numbers::pi / 180;
  const auto decode = [clock = boot_clock(message), status = message.field("Status"), lat = message.field("Lat"),
                       lon = message.field("Lng"), alt = message.field("Alt"), speed = message.field("Spd"),
                       course = message.field("GCrs"), down = message.field("VZ"), satellites = message.field("NSats"),
                       hdop = message.field("HDop")](std::string_view record) -> FlashSample {
    if (!(status.read(record) >= 3)) return std::nullopt;
    // These are Godwit's own positions, as a second receiver.
    if (std::abs(hdop.read(record) - 1) < 1e-3 && (satellites.read(record) == 6 || satellites.read(record) == 99))
      return std::nullopt;
    GnssSample fix{clock(record), {kDegree * lat.read(record), kDegree * lon.read(record), alt.read(record)}};
    const double course_rad = kDegree * course.read(record);
    if (std::isfinite(course_rad + speed.read(record))) {
      fix.velocity_ne = speed.read(record) * Eigen::Vector2d(std::cos(course_rad), std::sin(course_rad));
    }
    if (std::isfinite(down.read(record))) fix.velocity_down_mps = down.read(record);
    return fix;
  };
  const auto unix_time_s = [week = message.field("GWk", "Week"),
                            ms = message.field("GMS", "TimeMS")](std::string_view record) {
    constexpr double kGpsEpochUnixS = 315'964'800;
    return kGpsEpochUnixS + 604'800 * week.read(record) + 1e-3 * ms.read(record);
  };
  return {.sensor = Sensor::kGnss,
          .decode = decode,
          .unix_time_s = unix_time_s,
          .is_in_use = [used = message.field("U")](std::string_view record) { return used.read(record) == 1; }};
}

// A GPA message follows each GPS message, with the same stamp.
Channel ardupilot_gnss_accuracy(const RecordFormat& message) {
  return {.sensor = Sensor::kGnss,
          .decode = [clock = boot_clock(message), horizontal = message.field("HAcc"), vertical = message.field("VAcc"),
                     speed = message.field("SAcc"),
                     has_down = message.field("VV")](std::string_view record) -> FlashSample {
            return GnssSample{.time = clock(record),
                              .velocity_down_mps = has_down.read(record) == 0 ? std::nullopt : std::optional(0.0),
                              .sigma_horizontal_m = stated_sigma(horizontal.read(record)),
                              .sigma_vertical_m = stated_sigma(vertical.read(record)),
                              .sigma_velocity_mps = stated_sigma(speed.read(record))};
          },
          .is_supplement = true};
}

// Since 4.1 a column tells the instances apart.
std::vector<Channel> split_by_instance(const Channel& any, const RecordField& instance_column) {
  std::vector<Channel> channels(kMaxFlashInstances, any);
  for (int instance = 0; instance < kMaxFlashInstances; ++instance) {
    channels[instance].instance = instance;
    channels[instance].decode = [=, decode = any.decode](std::string_view record) {
      return instance_column.read(record) == instance ? decode(record) : std::nullopt;
    };
  }
  return channels;
}

std::vector<Channel> ardupilot_channels(const RecordFormat& message) {
  struct Family {
    std::array<std::string_view, 3> names;  // of each instance, before there was a column
    Channel (*channel)(const RecordFormat&);
  };
  static constexpr auto kFamilies = std::to_array<Family>({{{"IMU", "IMU2", "IMU3"}, ardupilot_imu},
                                                           {{"MAG", "MAG2", "MAG3"}, ardupilot_mag},
                                                           {{"BARO", "BAR2", "BAR3"}, ardupilot_baro},
                                                           {{"ARSP", "ASP2", "ASP3"}, ardupilot_airspeed},
                                                           {{"GPS", "GPS2", "GPSB"}, ardupilot_gnss},
                                                           {{"GPA", "GPA2", "GPAB"}, ardupilot_gnss_accuracy}});
  for (const Family& family : kFamilies) {
    const auto* name = std::ranges::find(family.names, message.name);
    if (name == family.names.end()) continue;
    Channel channel = family.channel(message);
    if (message.has("I")) return split_by_instance(channel, message.field("I"));
    channel.instance = static_cast<int>(name - family.names.begin());
    return {channel};
  }
  return {};
}

SensorSettings ardupilot_settings(Sensor sensor, int instance, const Parameters& parameters) {
  const auto primary = [&](std::initializer_list<std::string_view> names) {
    return static_cast<int>(first_parameter(parameters, names, kMaxFlashInstances));
  };
  const auto delay_s = [&](std::initializer_list<std::string_view> names) {
    return 1e-3 * first_parameter(parameters, names, 1000);
  };
  switch (sensor) {
    case Sensor::kMag:
      return {primary({"COMPASS_PRIMARY"})};
    case Sensor::kBaro:
      return {primary({"BARO_PRIMARY", "GND_PRIMARY"}), delay_s({"EK3_HGT_DELAY", "EK2_HGT_DELAY"})};
    case Sensor::kAirspeed:
      return {primary({"ARSPD_PRIMARY"})};
    case Sensor::kGnss: {
      // Zero leaves the delay to the receiver's driver, whose figure is not logged.
      const double own_s =
          instance == 1 ? delay_s({"GPS2_DELAY_MS", "GPS_DELAY_MS2"}) : delay_s({"GPS1_DELAY_MS", "GPS_DELAY_MS"});
      return {primary({"GPS_PRIMARY"}), own_s > 0 ? own_s : delay_s({"EK2_GPS_DELAY", "EKF_POS_DELAY"})};
    }
    default:
      return {};
  }
}

}  // namespace

const Dialect& dataflash_dialect() {
  static constexpr Dialect kDialect{"dataflash", open_dataflash_records, ardupilot_channels, ardupilot_settings};
  return kDialect;
}

}  // namespace godwit
