#include "navigator/config_check.hpp"

#include <Eigen/LU>
#include <cmath>
#include <stdexcept>
#include <string>

#include "core/geometry/so3.hpp"
#include "navigator/tunables.hpp"

namespace godwit {
namespace {

void require(bool holds, const std::string& setting, const std::string& remedy) {
  if (!holds) throw std::invalid_argument(setting + ": " + remedy);
}

void require_positive(double value, const std::string& setting) {
  require(std::isfinite(value) && value > 0, setting, "give a number above zero");
}

void require_not_negative(double value, const std::string& setting) {
  require(std::isfinite(value) && value >= 0, setting, "give zero or more");
}

void require_rotation(const Eigen::Matrix3d& R, const std::string& setting) {
  require(R.allFinite() && R.isUnitary(1e-3), setting, "is not a rotation; give three perpendicular unit rows");
  require(R.determinant() > 0, setting, "is a mirror, not a rotation; flip the sign of one axis");
}

void require_place(const Geodetic& at, const std::string& name) {
  require(std::abs(at.lat_rad) < kPi / 2 && std::abs(at.lon_rad) <= 2 * kPi && std::abs(at.alt_m) < 2e4, name,
          "give latitude and longitude in radians, and the altitude in metres");
}

void check_camera(const CameraCalibration& camera) {
  const Lens& lens = camera.lens;
  require(lens.width_px >= 160 && lens.height_px >= 120 && lens.width_px <= 16384 && lens.height_px <= 16384,
          "camera.lens", "give an image size from 160 by 120 to 16384 by 16384 pixels");
  require_positive(lens.fx_px, "camera.lens.fx_px");
  require_positive(lens.fy_px, "camera.lens.fy_px");
  require(lens.cx_px > 0 && lens.cx_px < lens.width_px && lens.cy_px > 0 && lens.cy_px < lens.height_px, "camera.lens",
          "the principal point lies outside the image; give it in pixels, for this image size");
  for (const double k : lens.coefficients) require(std::isfinite(k), "camera.lens.coefficients", "give numbers");
  for (const double k : lens.divisor) require(std::isfinite(k), "camera.lens.divisor", "give numbers");
  require_rotation(camera.R_b_c, "camera.R_b_c");
  require(camera.position_b.norm() < 100, "camera.position_b", "give the distance from the IMU in metres");
  require(std::abs(camera.delay_s) <= 2, "camera.delay_s", "give at most two seconds either way");
  require_not_negative(camera.mount_sigma_rad, "camera.mount_sigma_rad");
  require_not_negative(camera.delay_sigma_s, "camera.delay_sigma_s");
  require_not_negative(camera.focal_sigma, "camera.focal_sigma");
  require(std::abs(camera.readout_s) <= 0.2, "camera.readout_s", "give seconds, at most 0.2 either way");
  require_not_negative(camera.readout_sigma_s, "camera.readout_sigma_s");
  require(std::abs(camera.clock_drift) <= 0.01, "camera.clock_drift", "give seconds per second, at most 0.01");
  require_not_negative(camera.clock_drift_sigma, "camera.clock_drift_sigma");
  require_not_negative(camera.centre_sigma_px.value_or(0), "camera.centre_sigma_px");
  require_not_negative(camera.distortion_sigma_px.value_or(0), "camera.distortion_sigma_px");
}

}  // namespace

void check_config(const Config& config) {
  require_positive(config.imu.gyro_noise_density, "imu.gyro_noise_density");
  require_positive(config.imu.accel_noise_density, "imu.accel_noise_density");
  require_not_negative(config.imu.gyro_random_walk, "imu.gyro_random_walk");
  require_not_negative(config.imu.accel_random_walk, "imu.accel_random_walk");
  require_not_negative(config.imu.gyro_bias_sigma_radps, "imu.gyro_bias_sigma_radps");
  require_not_negative(config.imu.accel_bias_sigma_mps2, "imu.accel_bias_sigma_mps2");
  require_not_negative(config.imu.scale_error, "imu.scale_error");
  require_positive(config.mag.noise_nt, "mag.noise_nt");
  require_not_negative(config.mag.bias_sigma_nt, "mag.bias_sigma_nt");
  require_not_negative(config.mag.bias_random_walk, "mag.bias_random_walk");
  require_not_negative(config.mag.model_sigma_nt, "mag.model_sigma_nt");
  require_positive(config.baro.noise_pa, "baro.noise_pa");
  require_positive(config.airspeed.noise_mps, "airspeed.noise_mps");
  require_positive(config.airspeed.flow_angle_noise_rad, "airspeed.flow_angle_noise_rad");
  require_not_negative(config.airspeed.scale_sigma, "airspeed.scale_sigma");
  require(std::abs(config.gnss.delay_s) <= 2, "gnss.delay_s", "give at most two seconds either way");
  require_not_negative(config.gnss.offset_sigma_m, "gnss.offset_sigma_m");
  require_not_negative(config.gnss.offset_random_walk, "gnss.offset_random_walk");
  require(config.mag.bias_b_nt.allFinite(), "mag.bias_b_nt", "give three numbers");
  require(config.mag.soft_iron.allFinite() && config.mag.soft_iron.determinant() > 0.01, "mag.soft_iron",
          "give a matrix near the identity");
  require_not_negative(config.mag.soft_iron_sigma, "mag.soft_iron_sigma");
  require_positive(config.airspeed.scale, "airspeed.scale");
  require_not_negative(config.gnss.delay_sigma_s, "gnss.delay_sigma_s");
  require_positive(config.gnss.sigma_horizontal_m, "gnss.sigma_horizontal_m");
  require_positive(config.gnss.sigma_vertical_m, "gnss.sigma_vertical_m");
  require_positive(config.gnss.sigma_velocity_mps, "gnss.sigma_velocity_mps");
  require_positive(config.weather_averaging_s, "weather_averaging_s");
  require_not_negative(config.map_offset_sigma_m, "map_offset_sigma_m");
  require(config.trail_mb >= 0 && config.trail_mb <= 4000, "trail_mb", "give from 0 to 4000");
  if (config.decimal_year) require_positive(*config.decimal_year, "decimal_year");
  if (config.start_position) require_place(*config.start_position, "start_position");
  if (config.resumption) {
    require_place(config.resumption->position, "resumption.position");
    require_positive(config.resumption->radius95_m, "resumption.radius95_m");
    require_positive(config.resumption->wind_sigma_mps, "resumption.wind_sigma_mps");
    require(config.resumption->wind_n.norm() < 100, "resumption.wind_n", "give it in metres a second");
  }
  if (config.alignment) require_rotation(config.alignment->R_n_b, "alignment.R_n_b");
  if (config.camera) check_camera(*config.camera);
  for (const auto& [name, value] : config.tuning) {
    require(tunables().contains(name), "tuning." + name, "is no option; 'godwit tuning' lists them");
    const std::optional<std::string> remedy = tunables().at(name).remedy_for(value);
    require(!remedy, "tuning." + name, remedy.value_or(""));
  }
  if (config.system && needs_camera(*config.system)) {
    require(config.camera.has_value(), "system",
            std::string(to_string(*config.system)) + " needs a camera; give its calibration, or choose ins");
  }
}

}  // namespace godwit
