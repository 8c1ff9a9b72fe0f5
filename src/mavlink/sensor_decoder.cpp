#include "mavlink/sensor_decoder.hpp"

#include <cmath>
#include <utility>

#include "core/earth/atmosphere.hpp"
#include "core/geometry/so3.hpp"
#include "logs/tables/columns.hpp"

namespace godwit {
namespace {

using namespace std::chrono_literals;

// The definition says gauss. ArduPilot has sent a million times that, and the Earth's field leaves no doubt.
Eigen::Vector3d in_nanotesla(Eigen::Vector3d field) {
  for (int i = 0; i < 2 && field.norm() > 20; ++i) field /= 1000;
  return 1e5 * field;
}

// The definition says hPa. PX4 has sent Pa.
double pascals_per_unit(double static_pressure) { return static_pressure > 2000 ? 1 : 100; }

std::optional<double> stated_sigma(std::uint32_t thousandths) {
  return thousandths == 0 || thousandths == UINT32_MAX ? std::nullopt : std::optional(thousandths / 1e3);
}

template <typename Number>
Eigen::Vector3d triad(Number x, Number y, Number z) {
  return Eigen::Matrix<Number, 3, 1>(x, y, z).template cast<double>();
}

ImuReading coarse(const auto& imu) {
  ImuReading counts;
  counts << triad(imu.xgyro, imu.ygyro, imu.zgyro), triad(imu.xacc, imu.yacc, imu.zacc);
  return from_whole_thousandths(counts);
}

}  // namespace

std::optional<Time> from_microseconds(std::uint64_t stamp_us) {
  if (stamp_us > static_cast<std::uint64_t>(kLatestStamp / 1us)) return std::nullopt;
  return std::chrono::microseconds(stamp_us);
}

bool SensorDecoder::RepeatFilter::is_news(double value, Time time) {
  if (!std::isfinite(value) || (value == value_ && time - time_ < 200ms)) return false;
  value_ = value;
  time_ = time;
  return true;
}

std::optional<Instant> SensorDecoder::decode(const mavlink_message_t& message, Time arrival, Firmware firmware) {
  switch (message.msgid) {
    case MAVLINK_MSG_ID_HIGHRES_IMU: {
      const auto imu = fields_of(message, mavlink_msg_highres_imu_decode);
      has_fine_imu_ = true;
      take_slow_sensors(imu, firmware);
      ImuReading reading;
      reading << triad(imu.xgyro, imu.ygyro, imu.zgyro), triad(imu.xacc, imu.yacc, imu.zacc);
      if (const auto stamp = from_microseconds(imu.time_usec); stamp && reading.allFinite())
        removed_.add_fine(*stamp, reading);
      return complete(imu.time_usec, reading + removed_.biases(), arrival);
    }
    case MAVLINK_MSG_ID_SCALED_IMU: {
      const auto imu = fields_of(message, mavlink_msg_scaled_imu_decode);
      if (firmware == Firmware::kPx4) removed_.add_coarse(std::chrono::milliseconds(+imu.time_boot_ms), coarse(imu));
      break;
    }
    case MAVLINK_MSG_ID_RAW_IMU: {
      const auto imu = fields_of(message, mavlink_msg_raw_imu_decode);
      // Only ArduPilot is known to scale it.
      if (has_fine_imu_ || firmware != Firmware::kArduPilot || imu.id != 0) break;
      field_b_nt_ = 100 * triad(imu.xmag, imu.ymag, imu.zmag);
      return complete(imu.time_usec, coarse(imu), arrival);
    }
    case MAVLINK_MSG_ID_SCALED_PRESSURE: {
      const auto air = fields_of(message, mavlink_msg_scaled_pressure_decode);
      if (!has_fine_pressure_ && air.press_abs > 0) pressure_pa_ = 100.0 * air.press_abs;
      take_pitot_pressure(100.0 * air.press_diff);
      break;
    }
    case MAVLINK_MSG_ID_AIRSPEED: {
      const auto air = fields_of(message, mavlink_msg_airspeed_decode);
      if (air.id != 0 && (air.flags & AIRSPEED_SENSOR_USING) == 0) break;
      const bool is_healthy = (air.flags & AIRSPEED_SENSOR_UNHEALTHY) == 0;
      take_airspeed(AirspeedSource::kAirspeedMessage, is_healthy ? std::optional<double>(air.airspeed) : std::nullopt);
      break;
    }
    case MAVLINK_MSG_ID_VFR_HUD:
      // Without a pitot tube it comes from the autopilot's own velocity, and so from Godwit's.
      if (is_fed_ && firmware != Firmware::kOther) break;
      take_airspeed(AirspeedSource::kDisplay, mavlink_msg_vfr_hud_get_airspeed(&message));
      break;
    case MAVLINK_MSG_ID_GPS_RAW_INT:
      take_fix(fields_of(message, mavlink_msg_gps_raw_int_decode), firmware);
      break;
#ifdef MAVLINK_MSG_ID_GNSS_INTEGRITY
    case MAVLINK_MSG_ID_GNSS_INTEGRITY: {
      const auto told = fields_of(message, mavlink_msg_gnss_integrity_decode);
      // GPS_RAW_INT is the first receiver's. PX4 tells only of the one in use, under a byte of its device id.
      if (told.id != 0 && firmware != Firmware::kPx4) break;
      // PX4 passes a u-blox's "indicated" on as "mitigated".
      const int least_spoofed = firmware == Firmware::kPx4 ? GPS_SPOOFING_STATE_MITIGATED : GPS_SPOOFING_STATE_DETECTED;
      verdict_ = {last_time_, told.jamming_state == GPS_JAMMING_STATE_DETECTED,
                  told.spoofing_state >= least_spoofed && told.spoofing_state <= GPS_SPOOFING_STATE_DETECTED};
      break;
    }
#endif
    default:
      break;
  }
  return std::nullopt;
}

void SensorDecoder::take_slow_sensors(const mavlink_highres_imu_t& imu, Firmware firmware) {
  const auto is_updated = [&](int flag) { return (imu.fields_updated & flag) != 0; };
  if (is_updated(HIGHRES_IMU_UPDATED_XMAG)) field_b_nt_ = in_nanotesla(triad(imu.xmag, imu.ymag, imu.zmag));
  if (!(imu.abs_pressure > 0)) return;
  const double unit_pa = pascals_per_unit(imu.abs_pressure);
  if (is_updated(HIGHRES_IMU_UPDATED_ABS_PRESSURE)) {
    pressure_pa_ = unit_pa * imu.abs_pressure;
    has_fine_pressure_ = true;
  }
  // ArduPilot puts the change of static pressure since take-off here.
  if (is_updated(HIGHRES_IMU_UPDATED_DIFF_PRESSURE) && firmware != Firmware::kArduPilot &&
      firmware != Firmware::kUnknown) {
    take_pitot_pressure(unit_pa * imu.diff_pressure);
  }
}

void SensorDecoder::take_pitot_pressure(double pressure_pa) {
  if (pressure_pa == 0 || !std::isfinite(pressure_pa)) return;  // there is no pitot tube
  take_airspeed(AirspeedSource::kPitotPressure,
                std::sqrt(2 * std::abs(pressure_pa - pitot_offset_pa_) / kSeaLevelDensityKgpm3));
}

void SensorDecoder::take_airspeed(AirspeedSource source, std::optional<double> airspeed_mps) {
  if (source < airspeed_source_) return;
  airspeed_source_ = source;
  airspeed_mps_ = airspeed_mps;
}

void SensorDecoder::take_fix(const mavlink_gps_raw_int_t& fix, Firmware firmware) {
  if (firmware == Firmware::kPx4 && fix.fix_type == GPS_FIX_TYPE_PPP) return;  // its number for an extrapolated one
  const std::optional<Time> stamp = from_microseconds(fix.time_usec);
  const bool is_repeat = fix.time_usec != 0 && std::exchange(last_fix_stamp_us_, +fix.time_usec) == fix.time_usec;
  if (!stamp || is_repeat || fix.fix_type < GPS_FIX_TYPE_3D_FIX || fix.fix_type == GPS_FIX_TYPE_STATIC) return;
  fix_ = GnssSample{.time = *stamp,
                    .position = {radians(fix.lat / 1e7), radians(fix.lon / 1e7), fix.alt / 1e3},
                    .sigma_horizontal_m = stated_sigma(fix.h_acc),
                    .sigma_vertical_m = stated_sigma(fix.v_acc),
                    .sigma_velocity_mps = stated_sigma(fix.vel_acc)};
  if (last_time_ - verdict_.time < 5s) {
    fix_->is_jammed = verdict_.is_jammed;
    fix_->is_spoofed = verdict_.is_spoofed;
  }
  if (fix.vel == UINT16_MAX || fix.cog == UINT16_MAX) return;
  const double course_rad = radians(fix.cog / 100.0);
  fix_->velocity_ne = fix.vel / 100.0 * Eigen::Vector2d(std::cos(course_rad), std::sin(course_rad));
}

std::optional<Instant> SensorDecoder::complete(std::uint64_t stamp_us, const ImuReading& reading, Time arrival) {
  const auto field_b_nt = std::exchange(field_b_nt_, std::nullopt);
  const std::optional<Time> stamp = from_microseconds(stamp_us);
  const std::optional<Time> time = stamp && reading.allFinite() ? clock_.advance(*stamp, arrival) : std::nullopt;
  if (!time) {
    ++misplaced_imu_samples_;
    return std::nullopt;
  }
  // What has no stamp of its own takes the IMU's, unless it may have waited for it.
  const bool follows_gap = *time - std::exchange(last_time_, *time) > 250ms;
  Instant instant{.imu = {*time, reading.head<3>(), reading.tail<3>()},
                  .gnss = fix_due_at(*time, follows_gap),
                  .host_arrival = arrival};
  const auto pressure_pa = std::exchange(pressure_pa_, std::nullopt);
  const auto airspeed_mps = std::exchange(airspeed_mps_, std::nullopt);
  if (follows_gap) return instant;
  if (field_b_nt && !field_b_nt->isZero() && field_repeats_.is_news(field_b_nt->dot(Eigen::Vector3d(1, 2, kPi)), *time))
    instant.mag = {*time, *field_b_nt};
  if (pressure_pa && pressure_repeats_.is_news(*pressure_pa, *time)) instant.baro = {*time, *pressure_pa};
  if (airspeed_mps && airspeed_repeats_.is_news(*airspeed_mps, *time)) instant.airspeed = {*time, *airspeed_mps, true};
  return instant;
}

std::optional<GnssSample> SensorDecoder::fix_due_at(Time time, bool follows_gap) {
  if (!fix_) return std::nullopt;
  const Time ahead = fix_->time - clock_.to_autopilot(time);
  if (ahead > 0s && ahead < 100ms) return std::nullopt;
  GnssSample fix = *fix_;
  fix_.reset();
  // PX4 stamps a fix with UTC.
  const bool is_on_other_clock = fix.time == 0s || std::chrono::abs(ahead) > 1h;
  // Among fixes on the autopilot's clock, one on another is another aircraft's.
  if (is_on_other_clock && own_clock_of_ == clock_.reboots()) return std::nullopt;
  if (!is_on_other_clock) own_clock_of_ = clock_.reboots();
  if (is_on_other_clock ? follows_gap : ahead > 0s || ahead < -2s) return std::nullopt;
  fix.time = is_on_other_clock ? time : time + ahead;
  if (fix.time <= last_fix_time_) return std::nullopt;
  last_fix_time_ = fix.time;
  return fix;
}

}  // namespace godwit
