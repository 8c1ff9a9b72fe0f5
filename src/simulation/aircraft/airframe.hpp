#pragma once

#include "simulation/aircraft/rigid_body.hpp"

// The 20 kg piston aircraft of Gallo and Barrientos, as a polynomial fit to their tables. It has no stall.
namespace godwit {

inline constexpr double kStartMassKg = 19.5;

/// Positive deflections pitch down, roll right and yaw right.
struct Controls {
  double throttle = 0.3;
  double elevator_rad = 0;
  double aileron_rad = 0;
  double rudder_rad = 0;
};

struct Air {
  double pressure_pa = 0;
  double temperature_k = 0;
  double density_kgpm3 = 0;
};

struct Airflow {
  double airspeed_mps = 0;
  double alpha_rad = 0;
  double beta_rad = 0;
};

struct Propulsion {
  double revolutions_hz = 0;
  double thrust_n = 0;
  double torque_nm = 0;
  double fuel_flow_kgps = 0;
};

[[nodiscard]] Airflow to_airflow(const Eigen::Vector3d& air_velocity_b);
[[nodiscard]] Eigen::Vector3d to_air_velocity_b(const Airflow& flow);

/// From the wing's trailing edge.
[[nodiscard]] Eigen::Vector3d centre_of_mass_b(double mass_kg);

/// An empty tank gives no power.
[[nodiscard]] Propulsion propulsion(double throttle, double airspeed_mps, const Air& air, double mass_kg);

[[nodiscard]] Loads airframe_loads(const Airflow& flow, const Eigen::Vector3d& turn_rate_b, const Controls& controls,
                                   const Propulsion& engine, const Air& air, double mass_kg);

}  // namespace godwit
