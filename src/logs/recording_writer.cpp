#include "logs/recording_writer.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "earth/atmosphere.hpp"
#include "files/config_file.hpp"
#include "geometry/so3.hpp"
#include "logs/image_file.hpp"
#include "logs/recording_folder.hpp"

namespace godwit {
namespace {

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

std::string camera_yaml(const CameraCalibration& camera) {
  const Lens& lens = camera.lens;
  const auto row = [&](int i) { return fmt::format("{},{}", cells(camera.R_b_c.row(i)), camera.position_b[i]); };
  const bool is_fisheye = lens.distortion == Distortion::kEquidistant;
  const std::span coefficients(lens.coefficients.data(), is_fisheye || lens.coefficients[4] == 0 ? 4 : 5);
  return fmt::format(
      "sensor_type: camera\nT_BS:\n  cols: 4\n  rows: 4\n  data: [{}, {}, {}, 0,0,0,1]\ntimeshift_cam_imu: {}\n"
      "resolution: [{}, {}]\ncamera_model: pinhole\nintrinsics: [{}, {}, {}, {}]\ndistortion_model: {}\n"
      "distortion_coefficients: [{}]\n",
      row(0), row(1), row(2), 0 - camera.delay_s, lens.width_px, lens.height_px, lens.fx_px, lens.fy_px, lens.cx_px,
      lens.cy_px, is_fisheye ? "equidistant" : "radial-tangential", fmt::join(coefficients, ", "));
}

}  // namespace

RecordingWriter::RecordingWriter(const std::filesystem::path& folder, const Config& config)
    : folder_(folder), partial_(folder / fmt::format(".mav0.{}.partial", getpid())), config_(config) {
  make_output_folder(folder);
  for (const char* name : {"mav0", "config.yaml"}) {
    if (exists(folder / name))
      throw InputError(folder / name, "exists already; remove it, or record to another folder");
  }
  make_output_folder(partial_);
}

RecordingWriter::~RecordingWriter() {
  tables_ = {};
  std::error_code ignored;
  std::filesystem::remove_all(partial_, ignored);
}

void RecordingWriter::write_row(Sensor sensor, std::string_view columns, Time time, std::string_view values) {
  std::unique_ptr<OutputFile>& table = tables_[sensor];
  if (!table) {
    make_output_folder(partial_ / folder_name(sensor) / (sensor == Sensor::kCamera ? "data" : ""));
    table = std::make_unique<OutputFile>(partial_ / folder_name(sensor) / "data.csv");
    table->write(fmt::format("#timestamp [ns],{}\n", columns));
  }
  table->write(fmt::format("{},{}\n", time.count(), values));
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

void RecordingWriter::push(const GnssSample& sample) {
  const Geodetic& at = sample.position;
  const std::string velocity =
      sample.velocity_ne ? fmt::format("{},{}", sample.velocity_ne->x(), sample.velocity_ne->y()) : ",";
  write_row(Sensor::kGnss,
            "lat [deg],lon [deg],alt [m],v_n [m s^-1],v_e [m s^-1],v_d [m s^-1],sigma_h [m],sigma_v [m],"
            "sigma_vel [m s^-1]",
            sample.time,
            fmt::format("{},{},{},{},{},{},{},{}", degrees(at.lat_rad), degrees(at.lon_rad), at.alt_m, velocity,
                        cell(sample.velocity_down_mps), cell(sample.sigma_horizontal_m), cell(sample.sigma_vertical_m),
                        cell(sample.sigma_velocity_mps)));
}

void RecordingWriter::push(const ImageSample& sample) {
  const std::string name = fmt::format("{}.png", sample.time.count());
  write_row(Sensor::kCamera, "filename", sample.time, name);
  write_file(partial_ / "cam0" / "data" / name, encode_png(sample));
}

void RecordingWriter::write_calibrations() const {
  const std::string date = config_.decimal_year ? fmt::format("date: {}\n", iso_date(*config_.decimal_year)) : "";
  write_file(partial_ / "body.yaml", fmt::format("version: {}\n{}", kRecordingVersion, date));
  if (tables_[Sensor::kImu]) {
    const ImuCalibration& imu = config_.imu;
    write_file(
        partial_ / "imu0" / "sensor.yaml",
        fmt::format("sensor_type: imu\ngyroscope_noise_density: {}\ngyroscope_random_walk: {}\n"
                    "accelerometer_noise_density: {}\naccelerometer_random_walk: {}\n",
                    imu.gyro_noise_density, imu.gyro_random_walk, imu.accel_noise_density, imu.accel_random_walk));
  }
  if (tables_[Sensor::kCamera] && config_.camera)
    write_file(partial_ / "cam0" / "sensor.yaml", camera_yaml(*config_.camera));
}

void RecordingWriter::commit() {
  write_calibrations();
  for (const std::unique_ptr<OutputFile>& table : tables_.values) {
    if (table) table->commit();
  }
  write_file(folder_ / "config.yaml", to_yaml(config_));
  std::filesystem::rename(partial_, folder_ / "mav0");
}

}  // namespace godwit
