#include "logs/recording/sensor_table.hpp"

#include <cmath>

#include "core/earth/atmosphere.hpp"

namespace godwit {
namespace {

using RowParser = SensorTable::RowParser;

class AxisColumns {
 public:
  AxisColumns(const CsvReader& table, const std::string& prefix, Quantity quantity, std::string_view usual_unit)
      : x_(table, prefix + "x", quantity, usual_unit),
        y_(table, prefix + "y", quantity, usual_unit),
        z_(table, prefix + "z", quantity, usual_unit) {}

  Eigen::Vector3d read(CsvReader& table) const { return {x_.read(table), y_.read(table), z_.read(table)}; }

 private:
  NumberColumn x_, y_, z_;
};

RowParser imu_parser(const CsvReader& header, const Eigen::Matrix3d& R_b_s) {
  const AxisColumns rate(header, "w_rs_s_", Quantity::kRate, "rad/s");
  const AxisColumns force(header, "a_rs_s_", Quantity::kAcceleration, "m/s^2");
  return [=](CsvReader& row, Time time) -> std::optional<Sample> {
    ImuSample sample{time, R_b_s * rate.read(row), R_b_s * force.read(row)};
    if (!sample.rate_b.allFinite() || !sample.specific_force_b.allFinite()) return std::nullopt;
    return sample;
  };
}

RowParser mag_parser(const CsvReader& header, const Eigen::Matrix3d& R_b_s) {
  const AxisColumns field(header, "m_", Quantity::kField, "");
  return [=](CsvReader& row, Time time) -> std::optional<Sample> {
    MagSample sample{time, R_b_s * field.read(row)};
    if (!sample.field_b_nt.allFinite()) return std::nullopt;
    return sample;
  };
}

RowParser baro_parser(const CsvReader& header) {
  const bool is_absolute = header.find("pressure") || !header.find("altitude");
  const NumberColumn level = is_absolute ? NumberColumn(header, "pressure", Quantity::kPressure, "")
                                         : NumberColumn(header, "altitude", Quantity::kLength, "m");
  const auto temperature = NumberColumn::find(header, "air_temperature", Quantity::kTemperature, "K");
  return [=](CsvReader& row, Time time) -> std::optional<Sample> {
    const double pressure_pa = is_absolute ? level.read(row) : pressure_pa_at(level.read(row));
    if (!std::isfinite(pressure_pa)) return std::nullopt;
    return BaroSample{time, pressure_pa, read_optional(temperature, row), is_absolute};
  };
}

RowParser airspeed_parser(const CsvReader& header) {
  const bool is_indicated = !header.find("true_airspeed") && header.find("indicated_airspeed");
  const NumberColumn speed(header, is_indicated ? "indicated_airspeed" : "true_airspeed", Quantity::kSpeed, "m/s");
  const auto alpha = NumberColumn::find(header, "alpha", Quantity::kAngle, "rad");
  const auto beta = NumberColumn::find(header, "beta", Quantity::kAngle, "rad");
  return [=](CsvReader& row, Time time) -> std::optional<Sample> {
    AirspeedSample sample{time, speed.read(row), is_indicated, read_optional(alpha, row), read_optional(beta, row)};
    if (!std::isfinite(sample.airspeed_mps)) return std::nullopt;
    return sample;
  };
}

RowParser gnss_parser(const CsvReader& header) {
  const NumberColumn lat(header, "lat", Quantity::kAngle, "deg");
  const NumberColumn lon(header, "lon", Quantity::kAngle, "deg");
  const NumberColumn alt(header, "alt", Quantity::kLength, "m");
  const auto speed = [&](std::string_view name) { return NumberColumn::find(header, name, Quantity::kSpeed, "m/s"); };
  const auto length = [&](std::string_view name) { return NumberColumn::find(header, name, Quantity::kLength, "m"); };
  const auto is_set = [](std::optional<std::size_t> flag, CsvReader& row) { return flag && row.number(*flag) > 0; };
  return [=, jammed = header.find("jammed"), spoofed = header.find("spoofed"), withheld = header.find("withheld"),
          north = speed("v_n"), east = speed("v_e"), down = speed("v_d"), sigma_h = length("sigma_h"),
          sigma_v = length("sigma_v"),
          sigma_vel = speed("sigma_vel")](CsvReader& row, Time time) -> std::optional<Sample> {
    GnssSample fix{.time = time,
                   .position = {lat.read(row), lon.read(row), alt.read(row)},
                   .velocity_down_mps = read_optional(down, row),
                   .sigma_horizontal_m = read_optional(sigma_h, row),
                   .sigma_vertical_m = read_optional(sigma_v, row),
                   .sigma_velocity_mps = read_optional(sigma_vel, row),
                   .is_jammed = is_set(jammed, row),
                   .is_spoofed = is_set(spoofed, row),
                   .is_withheld = is_set(withheld, row)};
    const std::optional<double> v_n = read_optional(north, row);
    const std::optional<double> v_e = read_optional(east, row);
    if (v_n && v_e) fix.velocity_ne = Eigen::Vector2d(*v_n, *v_e);
    if (!std::isfinite(fix.position.lat_rad + fix.position.lon_rad + fix.position.alt_m)) return std::nullopt;
    return fix;
  };
}

RowParser parser_for(Sensor sensor, const CsvReader& header, const Eigen::Matrix3d& R_b_s) {
  switch (sensor) {
    case Sensor::kImu:
      return imu_parser(header, R_b_s);
    case Sensor::kMag:
      return mag_parser(header, R_b_s);
    case Sensor::kBaro:
      return baro_parser(header);
    case Sensor::kAirspeed:
      return airspeed_parser(header);
    default:
      return gnss_parser(header);
  }
}

}  // namespace

SensorTable::SensorTable(const std::filesystem::path& file, Sensor sensor, const Eigen::Matrix3d& R_b_s, Notes& notes)
    : sensor_(sensor),
      notes_(notes),
      table_(file, {"timestamp"}, notes),
      stamps_(table_),
      arrivals_(table_),
      parse_(parser_for(sensor, table_, R_b_s)) {
  table_.warn_of_unused_columns();
}

std::optional<Time> SensorTable::next_time() {
  while (!has_ended_ && !queue_.is_settled()) read_row();
  return queue_.empty() ? std::nullopt : std::optional(queue_.front_time());
}

void SensorTable::read_row() {
  if (!table_.next_row()) {
    has_ended_ = true;
    stamps_.check_rounding(table_);
    if (!queue_.close()) notes_.skip(sensor_, table_.place(), kOutOfOrder);
    return;
  }
  if (origin_.empty()) origin_ = table_.place();
  if (StampColumn::is_missing(table_)) return notes_.skip(sensor_, table_.place(), "with no time");
  const Time time = stamps_.read(table_);
  const std::optional<Sample> sample = parse_(table_, time);
  if (!sample) {
    notes_.skip(sensor_, table_.place(), "with a missing or infinite value");
  } else if (!queue_.push(arrivals_.read_or(table_, time), *sample)) {
    notes_.skip(sensor_, table_.place(), kOutOfOrder);
  }
}

}  // namespace godwit
