#include "jobs/standin/sensor_messages.hpp"

#include <cmath>

#include "core/earth/atmosphere.hpp"
#include "core/geometry/so3.hpp"
#include "mavlink/feed/position_messages.hpp"

namespace godwit {

mavlink_highres_imu_t highres_imu_fields(const Readings& readings, Time stamp) {
  const Eigen::Vector3f force_b = readings.imu.specific_force_b.cast<float>();
  const Eigen::Vector3f rate_b = readings.imu.rate_b.cast<float>();
  const Eigen::Vector3f field_b_gauss = (readings.mag.field_b_nt / 1e5).cast<float>();
  return {.time_usec = microseconds_of(stamp),
          .xacc = force_b.x(),
          .yacc = force_b.y(),
          .zacc = force_b.z(),
          .xgyro = rate_b.x(),
          .ygyro = rate_b.y(),
          .zgyro = rate_b.z(),
          .xmag = field_b_gauss.x(),
          .ymag = field_b_gauss.y(),
          .zmag = field_b_gauss.z(),
          .abs_pressure = static_cast<float>(readings.baro.pressure_pa / 100),
          .fields_updated = 2 * HIGHRES_IMU_UPDATED_ABS_PRESSURE - 1};  // that field and all before it
}

mavlink_airspeed_t airspeed_fields(const Readings& readings) {
  const double pressure_pa = readings.baro.pressure_pa;
  const double temperature_k =
      readings.baro.air_temperature_k.value_or(standard_temperature_k(pressure_altitude_m_of(pressure_pa)));
  const double density_ratio = air_density_kgpm3(pressure_pa, temperature_k) / kSeaLevelDensityKgpm3;
  return {.airspeed = static_cast<float>(readings.airspeed.airspeed_mps * std::sqrt(density_ratio)),
          .raw_press = std::numeric_limits<float>::quiet_NaN(),
          .temperature = INT16_MAX,
          .flags = AIRSPEED_SENSOR_USING};
}

mavlink_gps_raw_int_t gps_raw_fields(const GnssSample& fix, Time stamp) {
  const auto thousandths = [](std::optional<double> sigma) {
    return static_cast<std::uint32_t>(std::lround(1e3 * sigma.value_or(0)));
  };
  mavlink_gps_raw_int_t fields{.time_usec = microseconds_of(stamp),
                               .lat = degrees_e7(fix.position.lat_rad),
                               .lon = degrees_e7(fix.position.lon_rad),
                               .alt = static_cast<std::int32_t>(std::lround(1e3 * fix.position.alt_m)),
                               .eph = UINT16_MAX,
                               .epv = UINT16_MAX,
                               .vel = UINT16_MAX,
                               .cog = UINT16_MAX,
                               .fix_type = GPS_FIX_TYPE_3D_FIX,
                               .satellites_visible = UINT8_MAX,
                               .h_acc = thousandths(fix.sigma_horizontal_m),
                               .v_acc = thousandths(fix.sigma_vertical_m),
                               .vel_acc = thousandths(fix.sigma_velocity_mps)};
  if (fix.velocity_ne) {
    const double course_deg = degrees(std::atan2(fix.velocity_ne->y(), fix.velocity_ne->x()));
    fields.vel = static_cast<std::uint16_t>(std::lround(100 * fix.velocity_ne->norm()));
    fields.cog = static_cast<std::uint16_t>(std::lround(100 * (course_deg + 360)) % 36'000);
  }
  return fields;
}

}  // namespace godwit
