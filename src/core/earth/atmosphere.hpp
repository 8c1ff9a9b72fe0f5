#pragma once

namespace godwit {

inline constexpr double kSeaLevelPressurePa = 101325;
inline constexpr double kSeaLevelTemperatureK = 288.15;
inline constexpr double kSeaLevelDensityKgpm3 = 1.225;
inline constexpr double kStandardGravityMps2 = 9.80665;

/// How the day's troposphere differs from the standard one.
struct Weather {
  double temperature_offset_k = 0;
  double pressure_offset_pa = 0;  // at sea level
};

[[nodiscard]] double pressure_pa_at(double pressure_altitude_m);
[[nodiscard]] double pressure_altitude_m_of(double pressure_pa);
[[nodiscard]] double standard_temperature_k(double pressure_altitude_m);
[[nodiscard]] double air_density_kgpm3(double pressure_pa, double temperature_k);

/// The geodetic altitude at which the day's air has this pressure altitude.
[[nodiscard]] double altitude_m_in(const Weather& weather, double pressure_altitude_m);
/// The inverse of altitude_m_in().
[[nodiscard]] double pressure_altitude_m_in(const Weather& weather, double altitude_m);
/// The sea-level offset that makes the two altitudes agree.
[[nodiscard]] double solve_pressure_offset_pa(double altitude_m, double pressure_altitude_m,
                                              double temperature_offset_k);

}  // namespace godwit
