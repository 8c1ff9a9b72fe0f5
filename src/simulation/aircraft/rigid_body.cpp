#include "simulation/aircraft/rigid_body.hpp"

#include <Eigen/LU>

namespace godwit {

Eigen::Vector3d turn_rate_b(const BodyState& state, const LocalEarth& earth) {
  return state.rate_b - state.R_n_b.transpose() * (earth.earth_rate_n() + earth.transport_rate_n(state.velocity_n));
}

BodyRates body_rates(const BodyState& state, const LocalEarth& earth, const Loads& loads,
                     const Eigen::Vector3d& gravity_deviation_n) {
  const Eigen::Vector3d momentum_b = loads.inertia_b * state.rate_b;
  return {.velocity_n = state.velocity_n,
          .acceleration_n =
              state.R_n_b * loads.force_b / state.mass_kg + earth.free_fall_n(state.velocity_n) + gravity_deviation_n,
          .turn_rate_b = turn_rate_b(state, earth),
          .angular_acceleration_b = loads.inertia_b.inverse() * (loads.moment_b - state.rate_b.cross(momentum_b)),
          .fuel_flow_kgps = loads.fuel_flow_kgps};
}

BodyRates mean_rates(const BodyRates& a, const BodyRates& b) {
  return {(a.velocity_n + b.velocity_n) / 2, (a.acceleration_n + b.acceleration_n) / 2,
          (a.turn_rate_b + b.turn_rate_b) / 2, (a.angular_acceleration_b + b.angular_acceleration_b) / 2,
          (a.fuel_flow_kgps + b.fuel_flow_kgps) / 2};
}

BodyState advanced(const BodyState& state, const LocalEarth& earth, const BodyRates& rates, double dt_s) {
  return {.position = earth.moved(rates.velocity_n * dt_s),
          .velocity_n = state.velocity_n + rates.acceleration_n * dt_s,
          .R_n_b = state.R_n_b * so3_exp(rates.turn_rate_b * dt_s),
          .rate_b = state.rate_b + rates.angular_acceleration_b * dt_s,
          .mass_kg = state.mass_kg - rates.fuel_flow_kgps * dt_s};
}

}  // namespace godwit
