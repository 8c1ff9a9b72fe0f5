#pragma once

#include <array>

#include "core/geometry/so3.hpp"
#include "simulation/scenario/scenario.hpp"

// The sensor errors of Gallo and Barrientos, as sigmas per axis. Each table runs from the better grade to the worst.
namespace godwit {

template <class Figures, std::size_t N>
[[nodiscard]] constexpr const Figures& of_grade(const std::array<Figures, N>& table, Grade grade) {
  return table.at(static_cast<std::size_t>(grade));
}

struct TriadErrors {
  double noise_density;
  double drift;
  double turn_on_bias;
  double scale;
  double coupling;
};

inline constexpr std::array<TriadErrors, 4> kGyroGrades{{
    {radians(2.50e-3), radians(1.38e-5), radians(0.03), 5.0e-6, 1.50e-5},
    {radians(4.30e-3), radians(1.42e-4), radians(0.20), 1.5e-5, 4.35e-5},
    {radians(8.00e-3), radians(5.00e-4), radians(0.75), 5.0e-5, 1.50e-4},
    {radians(2.50e-2), radians(1.50e-3), radians(1.50), 1.0e-4, 4.50e-4},
}};

inline constexpr std::array<TriadErrors, 4> kAccelerometerGrades{{
    {3.30e-4, 4.90e-5, 0.0196, 1.5e-5, 1.50e-5},
    {4.83e-4, 6.86e-5, 0.157, 5.0e-5, 3.05e-5},
    {5.00e-4, 8.50e-5, 0.45, 8.5e-5, 5.00e-5},
    {6.50e-4, 1.20e-4, 0.85, 1.4e-4, 9.50e-5},
}};

struct MagnetometerErrors {
  double noise_density_nt;
  double hard_iron_nt;
  double turn_on_bias_nt;
  double scale;
  double coupling;
};

inline constexpr std::array<MagnetometerErrors, 3> kMagnetometerGrades{{
    {3, 125, 300, 5.00e-4, 7.00e-4},
    {5, 175, 500, 7.50e-4, 9.16e-4},
    {10, 350, 750, 1.25e-3, 1.50e-3},
}};

/// One figure serves for both the constant bias and the noise of a sample.
struct AirDataErrors {
  double airspeed_mps;
  double flow_angle_rad;
};

inline constexpr std::array<AirDataErrors, 3> kAirDataGrades{
    {{0.15, radians(0.15)}, {0.333, radians(0.333)}, {0.5, radians(0.5)}}};

struct BarometerErrors {
  double pressure_pa;
  double temperature_k;
};

// There is no better barometer than the baseline, and a scenario cannot ask for one.
inline constexpr std::array<BarometerErrors, 4> kBarometerGrades{{{100, 0.05}, {100, 0.05}, {150, 0.15}, {300, 0.5}}};

inline constexpr std::array<double, 4> kAttitudeAlignmentGradesRad{radians(0.05), radians(0.1), radians(0.2),
                                                                   radians(0.5)};
/// The share of each sensor bias that the alignment gets wrong. For the magnetic field it is ten times as much.
inline constexpr std::array<double, 4> kBiasAlignmentGrades{0.01, 0.01, 0.02, 0.05};

inline constexpr double kGnssHorizontalM = 2.12;
inline constexpr double kGnssVerticalM = 4.25;
inline constexpr double kGnssVelocityMps = 0.0741;
inline constexpr double kIonosphereStepM = 0.16;
inline constexpr double kIonosphereHoldS = 60;

}  // namespace godwit
