#include "logs/recording/recording_writer.hpp"

#include <fmt/format.h>

#include "core/earth/atmosphere.hpp"
#include "core/geometry/so3.hpp"
#include "files/config_file.hpp"
#include "files/input_error.hpp"
#include "files/whole_file.hpp"
#include "logs/learned_calibration.hpp"
#include "logs/recording/recording_folder.hpp"
#include "logs/video/image_file.hpp"

namespace godwit {
namespace {

constexpr std::size_t kMostUnsyncedFrames = 64;

std::string cell(std::optional<double> value) { return value ? fmt::format("{}", *value) : ""; }
std::string cells(const Eigen::Vector3d& v) { return fmt::format("{},{},{}", v.x(), v.y(), v.z()); }

std::string iso_date(double decimal_year) {
  const std::chrono::year year(static_cast<int>(decimal_year));
  const double day = (decimal_year - static_cast<int>(year)) * (year.is_leap() ? 366 : 365);
  const std::chrono::year_month_day date(std::chrono::sys_days(year / 1 / 1) +
                                         std::chrono::days(static_cast<int>(day + 1e-6)));
  return fmt::format("{}-{:02}-{:02}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day()));
}

std::string imu_yaml(const ImuCalibration& imu) {
  return fmt::format(
      "sensor_type: imu\ngyroscope_noise_density: {}\ngyroscope_random_walk: {}\n"
      "accelerometer_noise_density: {}\naccelerometer_random_walk: {}\n",
      imu.gyro_noise_density, imu.gyro_random_walk, imu.accel_noise_density, imu.accel_random_walk);
}

void refuse_to_replace_recording(const std::filesystem::path& folder) {
  for (const char* name : {"mav0", "config.yaml"}) {
    if (exists(folder / name))
      throw InputError(folder / name, "exists already; remove it, or record to another folder");
  }
}

}  // namespace

RecordingWriter::RecordingWriter(const std::filesystem::path& folder, const Config& config, Mode mode)
    : folder_(folder), root_(folder / "mav0"), config_(config) {
  make_output_folder(folder);
  refuse_to_replace_recording(folder);
  remove_abandoned_partials(folder);
  if (mode == Mode::kWholeOrNothing) {
    root_ = partial_.emplace(root_, Partial::Kind::kFolder).path();
    return;
  }
  make_output_folder(root_);
  write_settings();
}

void RecordingWriter::set(const Resumption& resumption) {
  config_.resumption = resumption;
  write_settings();
}

void RecordingWriter::write_settings() const {
  const std::string date = config_.decimal_year ? fmt::format("date: {}\n", iso_date(*config_.decimal_year)) : "";
  write_whole_file(root_ / "body.yaml", fmt::format("version: {}\n{}", kRecordingVersion, date));
  write_whole_file(folder_ / "config.yaml", to_yaml(config_));
  sync_folder(folder_);
}

// A sensor's folder appears whole, since a reader refuses one with no table.
GrowingFile& RecordingWriter::table(Sensor sensor, std::string_view columns, bool has_arrivals) {
  if (tables_[sensor]) return *tables_[sensor];
  Partial folder(root_ / folder_name(sensor), Partial::Kind::kFolder);
  const std::filesystem::path& partial = folder.path();
  if (sensor == Sensor::kCamera) make_output_folder(partial / "data");
  write_whole_file(partial / "data.csv",
                   fmt::format("#timestamp [ns],{}{}\n", has_arrivals ? "arrival [ns]," : "", columns));
  if (sensor == Sensor::kImu) write_whole_file(partial / "sensor.yaml", imu_yaml(config_.imu));
  if (sensor == Sensor::kCamera && config_.camera)
    write_whole_file(partial / "sensor.yaml", camera_yaml(*config_.camera));
  sync_folder(partial);
  folder.put_in_place();
  sync_folder(root_);
  return *(tables_[sensor] = std::make_unique<GrowingFile>(root_ / folder_name(sensor) / "data.csv"));
}

void RecordingWriter::write_row(Sensor sensor, std::string_view columns, Time time, std::string_view values,
                                std::optional<Time> arrival) {
  const std::string arrival_cell = arrival ? fmt::format("{},", arrival->count()) : "";
  const std::string row = fmt::format("{},{}{}\n", time.count(), arrival_cell, values);
  table(sensor, columns, arrival.has_value()).write(row);
  bytes_ += row.size();
}

void RecordingWriter::push(const ImuSample& sample) {
  write_row(Sensor::kImu,
            "w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],"
            "a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]",
            sample.time, cells(sample.rate_b) + "," + cells(sample.specific_force_b));
}

void RecordingWriter::push(const MagSample& sample) {
  write_row(Sensor::kMag, "m_x [nT],m_y [nT],m_z [nT]", sample.time, cells(sample.field_b_nt));
}

void RecordingWriter::push(const BaroSample& sample) {
  const double level = sample.is_absolute ? sample.pressure_pa : pressure_altitude_m_of(sample.pressure_pa);
  write_row(Sensor::kBaro,
            sample.is_absolute ? "pressure [Pa],air_temperature [K]" : "altitude [m],air_temperature [K]", sample.time,
            fmt::format("{},{}", level, cell(sample.air_temperature_k)));
}

void RecordingWriter::push(const AirspeedSample& sample) {
  write_row(Sensor::kAirspeed,
            sample.is_indicated ? "indicated_airspeed [m s^-1],alpha [rad],beta [rad]"
                                : "true_airspeed [m s^-1],alpha [rad],beta [rad]",
            sample.time, fmt::format("{},{},{}", sample.airspeed_mps, cell(sample.alpha_rad), cell(sample.beta_rad)));
}

void RecordingWriter::push(const GnssSample& sample, std::optional<Time> arrival) {
  const Geodetic& at = sample.position;
  const std::string velocity =
      sample.velocity_ne ? fmt::format("{},{}", sample.velocity_ne->x(), sample.velocity_ne->y()) : ",";
  write_row(Sensor::kGnss,
            "lat [deg],lon [deg],alt [m],v_n [m s^-1],v_e [m s^-1],v_d [m s^-1],sigma_h [m],sigma_v [m],"
            "sigma_vel [m s^-1],jammed,spoofed,withheld",
            sample.time,
            fmt::format("{},{},{},{},{},{},{},{},{:d},{:d},{:d}", degrees(at.lat_rad), degrees(at.lon_rad), at.alt_m,
                        velocity, cell(sample.velocity_down_mps), cell(sample.sigma_horizontal_m),
                        cell(sample.sigma_vertical_m), cell(sample.sigma_velocity_mps), sample.is_jammed,
                        sample.is_spoofed, sample.is_withheld),
            arrival);
}

void RecordingWriter::push(const ImageSample& sample, std::optional<Time> arrival) {
  push_file(sample.time, "png", encode_png(sample), arrival);
}

void RecordingWriter::push_file(Time time, std::string_view extension, std::string_view bytes,
                                std::optional<Time> arrival) {
  constexpr std::size_t kHalfABlock = 2048;
  const std::string name = fmt::format("{}.{}", time.count(), extension);
  bytes_ += bytes.size() + kHalfABlock;
  table(Sensor::kCamera, "filename", arrival.has_value());
  if (unsynced_frames_.size() == kMostUnsyncedFrames) sync();
  GrowingFile& file = unsynced_frames_.emplace_back(root_ / "cam0" / "data" / name);
  file.write(bytes);
  file.flush();
  write_row(Sensor::kCamera, "filename", time, name, arrival);
}

void RecordingWriter::sync() {
  for (GrowingFile& frame : unsynced_frames_) frame.sync();
  unsynced_frames_.clear();
  if (tables_[Sensor::kCamera]) sync_folder(root_ / "cam0" / "data");
  for (const std::unique_ptr<GrowingFile>& one : tables_.values) {
    if (one) one->sync();
  }
}

void RecordingWriter::commit() {
  sync();
  if (!partial_) return;
  refuse_to_replace_recording(folder_);  // one may have come since the start
  write_settings();
  partial_->put_in_place();
}

GnssSample as_replayed(GnssSample fix) {
  for (double* angle_rad : {&fix.position.lat_rad, &fix.position.lon_rad})
    *angle_rad = degrees(*angle_rad) * radians(1);
  return fix;
}

Resumption as_replayed(Resumption resumption) {
  for (double* angle_rad : {&resumption.position.lat_rad, &resumption.position.lon_rad})
    *angle_rad = *angle_rad / radians(1) * radians(1);
  return resumption;
}

}  // namespace godwit
