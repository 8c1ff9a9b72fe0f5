#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>

#include "core/earth/ellipsoid.hpp"
#include "core/geometry/so3.hpp"

namespace godwit {

struct BodyState {
  Geodetic position;
  Eigen::Vector3d velocity_n = Eigen::Vector3d::Zero();
  Eigen::Matrix3d R_n_b = Eigen::Matrix3d::Identity();
  Eigen::Vector3d rate_b = Eigen::Vector3d::Zero();  // against the stars
  double mass_kg = 0;
};

/// All that acts on a body but gravity, about its centre of mass.
struct Loads {
  Eigen::Vector3d force_b = Eigen::Vector3d::Zero();
  Eigen::Vector3d moment_b = Eigen::Vector3d::Zero();
  Eigen::Matrix3d inertia_b = Eigen::Matrix3d::Identity();
  double fuel_flow_kgps = 0;
};

/// The time derivative of a BodyState.
struct BodyRates {
  Eigen::Vector3d velocity_n;
  Eigen::Vector3d acceleration_n;
  Eigen::Vector3d turn_rate_b;  // against north-east-down
  Eigen::Vector3d angular_acceleration_b;
  double fuel_flow_kgps = 0;
};

[[nodiscard]] Eigen::Vector3d turn_rate_b(const BodyState& state, const LocalEarth& earth);
[[nodiscard]] BodyRates body_rates(const BodyState& state, const LocalEarth& earth, const Loads& loads,
                                   const Eigen::Vector3d& gravity_deviation_n);
[[nodiscard]] BodyRates mean_rates(const BodyRates& a, const BodyRates& b);
[[nodiscard]] BodyState advanced(const BodyState& state, const LocalEarth& earth, const BodyRates& rates, double dt_s);

/// One step of Heun's method on the rotating ellipsoid. `loads_on(state, earth)` gives the Loads.
template <class LoadsOn>
[[nodiscard]] BodyState heun_step(const BodyState& state, const Eigen::Vector3d& gravity_deviation_n, double dt_s,
                                  LoadsOn&& loads_on) {
  // A step is centimetres long, so the Earth is the same at both of its ends.
  const LocalEarth earth(state.position);
  const BodyRates first = body_rates(state, earth, loads_on(state, earth), gravity_deviation_n);
  const BodyState guess = advanced(state, earth, first, dt_s);
  const BodyRates second = body_rates(guess, earth, loads_on(guess, earth), gravity_deviation_n);
  return advanced(state, earth, mean_rates(first, second), dt_s);
}

}  // namespace godwit
