#include "core/earth/atmosphere.hpp"

#include <cmath>

namespace godwit {
namespace {

constexpr double kLapseKpm = -0.0065;
constexpr double kGasConstant = 287.05287;
constexpr double kPressureExponent = -9.80665 / (kGasConstant * kLapseKpm);
constexpr double kGeopotentialRadiusM = 6356766;

double geopotential_m(double altitude_m) {
  return kGeopotentialRadiusM * altitude_m / (kGeopotentialRadiusM + altitude_m);
}

/// The geopotential thickness of the air between two pressure altitudes.
double thickness_m(double from_m, double to_m, double temperature_offset_k) {
  return to_m - from_m +
         temperature_offset_k / kLapseKpm * std::log(standard_temperature_k(to_m) / standard_temperature_k(from_m));
}

/// The pressure altitude that lies `rise_m` of geopotential above another.
double pressure_altitude_above(double from_m, double rise_m, double temperature_offset_k) {
  double to_m = from_m + rise_m;
  for (int i = 0; i < 3; ++i) {
    const double slope = 1 + temperature_offset_k / standard_temperature_k(to_m);
    to_m += (rise_m - thickness_m(from_m, to_m, temperature_offset_k)) / slope;
  }
  return to_m;
}

double sea_level_m(const Weather& weather) {
  return pressure_altitude_m_of(kSeaLevelPressurePa + weather.pressure_offset_pa);
}

}  // namespace

double pressure_pa_at(double pressure_altitude_m) {
  return kSeaLevelPressurePa *
         std::pow(standard_temperature_k(pressure_altitude_m) / kSeaLevelTemperatureK, kPressureExponent);
}

double pressure_altitude_m_of(double pressure_pa) {
  return kSeaLevelTemperatureK / kLapseKpm * (std::pow(pressure_pa / kSeaLevelPressurePa, 1 / kPressureExponent) - 1);
}

double standard_temperature_k(double pressure_altitude_m) {
  return kSeaLevelTemperatureK + kLapseKpm * pressure_altitude_m;
}

double air_density_kgpm3(double pressure_pa, double temperature_k) {
  return pressure_pa / (kGasConstant * temperature_k);
}

double altitude_m_in(const Weather& weather, double pressure_altitude_m) {
  const double height_m = thickness_m(sea_level_m(weather), pressure_altitude_m, weather.temperature_offset_k);
  return kGeopotentialRadiusM * height_m / (kGeopotentialRadiusM - height_m);
}

double pressure_altitude_m_in(const Weather& weather, double altitude_m) {
  return pressure_altitude_above(sea_level_m(weather), geopotential_m(altitude_m), weather.temperature_offset_k);
}

double solve_pressure_offset_pa(double altitude_m, double pressure_altitude_m, double temperature_offset_k) {
  return pressure_pa_at(
             pressure_altitude_above(pressure_altitude_m, -geopotential_m(altitude_m), temperature_offset_k)) -
         kSeaLevelPressurePa;
}

}  // namespace godwit
