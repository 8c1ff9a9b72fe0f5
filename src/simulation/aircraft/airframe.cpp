#include "simulation/aircraft/airframe.hpp"

#include <algorithm>
#include <cmath>

#include "core/earth/atmosphere.hpp"

namespace godwit {
namespace {

constexpr double kWingAreaM2 = 0.87754;
constexpr double kSpanM = 2.68;
constexpr double kChordM = 0.35894;
constexpr double kFullMassKg = 19.715;
constexpr double kEmptyMassKg = 17.835;
constexpr double kMaxPowerW = 4180;
constexpr double kFuelKgPerJ = 1e-7;
constexpr double kPropellerM = 0.51;

double burnt_share(double mass_kg) { return (kFullMassKg - mass_kg) * (1 / (kFullMassKg - kEmptyMassKg)); }

Eigen::Matrix3d inertia_b(double mass_kg) {
  const double burnt = burnt_share(mass_kg);
  const double xz = -0.191 - 0.001 * burnt;
  Eigen::Matrix3d inertia;
  inertia << 2.202 - 0.004 * burnt, 0, xz, 0, 3.462 - 0.032 * burnt, 0, xz, 0, 5.490 - 0.032 * burnt;
  return inertia;
}

/// Solves power = Cp(J) rho n^3 D^5, a cubic in n, by Newton's method from above its largest root.
double propeller_speed_hz(double power_w, double airspeed_mps, double density_kgpm3) {
  const double advance_hz = airspeed_mps / kPropellerM;
  const double target = power_w / (density_kgpm3 * square(square(kPropellerM)) * kPropellerM);
  const double a = 0.05018;
  const double b = 0.12992 * advance_hz;
  const double c = -0.13891 * square(advance_hz);
  double n = 130;
  for (int i = 0; i < 20; ++i) {
    const double step = (((a * n + b) * n + c) * n - target) / ((3 * a * n + 2 * b) * n + c);
    n -= step;
    if (std::abs(step) < 0.01) break;
  }
  return std::clamp(n, 27.0, 130.0);
}

}  // namespace

Airflow to_airflow(const Eigen::Vector3d& air_velocity_b) {
  const double airspeed_mps = air_velocity_b.norm();
  return {airspeed_mps, std::atan(air_velocity_b.z() / air_velocity_b.x()),
          std::asin(air_velocity_b.y() / airspeed_mps)};
}

Eigen::Vector3d to_air_velocity_b(const Airflow& flow) {
  const double cos_beta = std::cos(flow.beta_rad);
  return flow.airspeed_mps * Eigen::Vector3d(std::cos(flow.alpha_rad) * cos_beta, std::sin(flow.beta_rad),
                                             std::sin(flow.alpha_rad) * cos_beta);
}

Eigen::Vector3d centre_of_mass_b(double mass_kg) {
  const double burnt = burnt_share(mass_kg);
  return {0.207 + 0.012 * burnt, 0, -0.005 - 0.001 * burnt};
}

Propulsion propulsion(double throttle, double airspeed_mps, const Air& air, double mass_kg) {
  const double available = air.pressure_pa / kSeaLevelPressurePa / std::sqrt(air.temperature_k / kSeaLevelTemperatureK);
  const double power_w = mass_kg > kEmptyMassKg ? kMaxPowerW * std::min(throttle, available) : 0;
  const double n = propeller_speed_hz(power_w, airspeed_mps, air.density_kgpm3);
  const double J = airspeed_mps / (n * kPropellerM);
  const double thrust_coefficient = 0.16085 - 0.07145 * J - 0.05776 * J * J;
  return {.revolutions_hz = n,
          .thrust_n = thrust_coefficient * air.density_kgpm3 * n * n * square(square(kPropellerM)),
          .torque_nm = -power_w / (2 * kPi * n),
          .fuel_flow_kgps = kFuelKgPerJ * power_w};
}

Loads airframe_loads(const Airflow& flow, const Eigen::Vector3d& turn_rate_b, const Controls& controls,
                     const Propulsion& engine, const Air& air, double mass_kg) {
  const double a = flow.alpha_rad;
  const double B = flow.beta_rad;
  const double half_over_speed = 0.5 / flow.airspeed_mps;
  const double P = turn_rate_b.x() * kSpanM * half_over_speed;
  const double Q = turn_rate_b.y() * kChordM * half_over_speed;
  const double Y = turn_rate_b.z() * kSpanM * half_over_speed;
  const double de = controls.elevator_rad;
  const double da = controls.aileron_rad;
  const double dr = controls.rudder_rad;

  const double CX = -0.1376 + 0.246 * a + 3.10 * a * a + 0.26 * B * B + 0.065 * Q + 0.015 * de;
  const double CY = -0.481 * B + 0.170 * P + 0.373 * Y - 0.298 * dr;
  const double CZ = -0.5516 - 4.386 * a + 0.918 * a * a + 0.69 * B * B - 7.45 * Q - 0.456 * de;
  const double Cl = -(0.0462 + 0.352 * a) * B - 0.531 * P + 0.220 * Y + 0.245 * da + 0.0084 * dr;
  const double Cm = -0.0141 - 1.457 * a - 19.83 * Q - 1.827 * de;
  const double Cn = 0.0996 * B - 0.137 * P - 0.194 * Y - 0.0161 * da + 0.166 * dr;

  const double qS = air.density_kgpm3 * square(flow.airspeed_mps) * kWingAreaM2 / 2;
  const Eigen::Vector3d force_b = qS * Eigen::Vector3d(CX, CY, CZ);
  const Eigen::Vector3d moment_b = qS * Eigen::Vector3d(kSpanM * Cl, kChordM * Cm, kSpanM * Cn) +
                                   force_b.cross(centre_of_mass_b(mass_kg) - centre_of_mass_b(kFullMassKg));
  return {.force_b = force_b + engine.thrust_n * Eigen::Vector3d::UnitX(),
          .moment_b = moment_b + engine.torque_nm * Eigen::Vector3d::UnitX(),
          .inertia_b = inertia_b(mass_kg),
          .fuel_flow_kgps = engine.fuel_flow_kgps};
}

}  // namespace godwit
