#include "simulation/aircraft/aircraft.hpp"

#include <algorithm>
#include <cmath>

namespace godwit {
namespace {

constexpr int kSubsteps = 5;
constexpr double kStartAlphaRad = radians(-0.2);
constexpr double kRailPitchRad = radians(10);
constexpr double kThrowMps2 = 25;
constexpr double kReleaseMps = 26;

Eigen::Vector3d draw_gravity_deviation_n(const Geodetic& position, std::uint32_t seed) {
  Random random(seed, "gravity");
  const Eigen::Vector3d model_n = LocalEarth(position).gravity_n();
  const double excess_mps2 = random.normal(1e-4);
  const double tilt_rad = random.normal(radians(0.0028));
  const double azimuth_rad = 2 * kPi * random.uniform();
  const Eigen::Vector3d axis_n(std::cos(azimuth_rad), std::sin(azimuth_rad), 0);
  return so3_exp(tilt_rad * axis_n) * (model_n + excess_mps2 * Eigen::Vector3d::UnitZ()) - model_n;
}

/// The yaw at which the wind and `level_velocity`, given in axes that yaw with the body, add up along the bearing.
double crab_yaw_rad(double bearing_rad, const Eigen::Vector3d& level_velocity, const Eigen::Vector3d& wind_n) {
  const double crosswind_mps = wind_n.y() * std::cos(bearing_rad) - wind_n.x() * std::sin(bearing_rad);
  return bearing_rad - std::asin(std::clamp(crosswind_mps / level_velocity.head<2>().norm(), -1.0, 1.0)) -
         std::atan2(level_velocity.y(), level_velocity.x());
}

}  // namespace

Aircraft::Aircraft(const Scenario& scenario, const Mission& mission, std::uint32_t seed)
    : share_(froude_share(scenario.airframe)),
      weather_(scenario.weather, seed),
      gusts_(scenario.weather.gust_mps, seed, scenario.rig.rough),
      magnetic_model_(scenario.site.year),
      field_deviation_n_nt_(Random(seed, "magnetic field").normal3().cwiseProduct(Eigen::Vector3d(138, 89, 165))),
      truth_{.time = std::llround(scenario.time.start_s / to_seconds(kSensorStep)) * kSensorStep},
      next_field_time_(truth_.time) {
  const double time_s = to_seconds(truth_.time);
  BodyState& body = truth_.body;
  body.mass_kg = kStartMassKg;
  body.position = {radians(scenario.site.lat_deg), radians(scenario.site.lon_deg),
                   altitude_m_in(weather_.offsets(time_s), mission.pressure_altitude_m)};
  gravity_deviation_n_ = draw_gravity_deviation_n(body.position, seed);

  const Eigen::Vector3d velocity_b = to_air_velocity_b({mission.airspeed_mps, kStartAlphaRad, 0}) + gusts_.velocity_b();
  EulerAngles attitude{.roll_rad = radians(scenario.mission.start_bank_deg)};
  attitude.yaw_rad = crab_yaw_rad(mission.bearing_rad, to_rotation(attitude) * velocity_b, weather_.wind_n(time_s));
  body.R_n_b = to_rotation(attitude);
  body.velocity_n = body.R_n_b * velocity_b + weather_.wind_n(time_s);
  body.rate_b = -turn_rate_b(body, LocalEarth(body.position));
  observe({});
}

Airflow Aircraft::airflow(const BodyState& body) const {
  return to_airflow(body.R_n_b.transpose() * (body.velocity_n - truth_.wind_n) - gusts_.velocity_b());
}

Propulsion Aircraft::engine(const Controls& controls) const {
  Propulsion engine = propulsion(controls.throttle, truth_.flow.airspeed_mps / share_, truth_.air, truth_.body.mass_kg);
  if (share_ < 1) engine.fuel_flow_kgps = 0;
  return engine;
}

// For the mass of the full size.
Loads Aircraft::loads(Airflow flow, const Eigen::Vector3d& turn_rate_b, const Controls& controls,
                      const Propulsion& engine, double mass_kg) const {
  flow.airspeed_mps /= share_;
  Loads loads = airframe_loads(flow, share_ * turn_rate_b, controls, engine, truth_.air, mass_kg);
  loads.inertia_b *= square(share_);
  return loads;
}

void Aircraft::put_on_catapult(double alt_m) {
  BodyState& body = truth_.body;
  rail_ = Rail::kHeld;
  body.position.alt_m = alt_m;
  body.velocity_n.setZero();
  body.R_n_b = to_rotation({0, kRailPitchRad, std::atan2(-truth_.wind_n.y(), -truth_.wind_n.x())});
  body.rate_b = body.R_n_b.transpose() * LocalEarth(body.position).earth_rate_n();
  observe({.throttle = 0});
}

Eigen::Vector3d Aircraft::rail_acceleration_n() const {
  return truth_.body.R_n_b.col(0) * (rail_ == Rail::kThrown ? kThrowMps2 : 0);
}

void Aircraft::advance_on_rail(const Controls& controls) {
  constexpr double kStepS = to_seconds(kSensorStep);
  BodyState& body = truth_.body;
  const Eigen::Vector3d gain_n = rail_acceleration_n() * kStepS;
  body.position = LocalEarth(body.position).moved((body.velocity_n + gain_n / 2) * kStepS);
  body.velocity_n += gain_n;
  gusts_.advance(kStepS);
  if (rail_ == Rail::kThrown && truth_.flow.airspeed_mps > share_ * kReleaseMps) rail_ = Rail::kLeft;
  truth_.time += kSensorStep;
  observe(controls);
}

// The air, the mean wind and the engine change too slowly to need more than the sensors' rate.
void Aircraft::advance(const Controls& controls) {
  if (rail_ != Rail::kLeft) return advance_on_rail(controls);
  constexpr double kStepS = to_seconds(kSensorStep) / kSubsteps;
  const Propulsion running = engine(controls);
  const auto loads_on = [&](const BodyState& body, const LocalEarth& earth) {
    return loads(airflow(body), turn_rate_b(body, earth) - gusts_.rate_b(), controls, running, body.mass_kg);
  };
  for (int i = 0; i < kSubsteps; ++i) {
    // The gust of the step's middle keeps the motion in time with the specific force that the IMU samples.
    gusts_.advance(kStepS / 2);
    truth_.body = heun_step(truth_.body, gravity_deviation_n_, kStepS, loads_on);
    gusts_.advance(kStepS / 2);
  }
  truth_.time += kSensorStep;
  observe(controls);
}

void Aircraft::observe(const Controls& controls) {
  const double time_s = to_seconds(truth_.time);
  BodyState& body = truth_.body;
  if (truth_.time >= next_field_time_) {
    next_field_time_ += std::chrono::seconds(1);  // the field changes by 0.2 nT in that time
    truth_.field_n_nt = magnetic_model_.field_n(body.position) - field_deviation_n_nt_;
    body.R_n_b = renormalised(body.R_n_b);
  }
  const Weather offsets = weather_.offsets(time_s);
  truth_.wind_n = weather_.wind_n(time_s) + added_wind_n_;
  truth_.pressure_altitude_m = pressure_altitude_m_in(offsets, body.position.alt_m);
  truth_.air.pressure_pa = pressure_pa_at(truth_.pressure_altitude_m);
  truth_.air.temperature_k = standard_temperature_k(truth_.pressure_altitude_m) + offsets.temperature_offset_k;
  truth_.air.density_kgpm3 = air_density_kgpm3(truth_.air.pressure_pa, truth_.air.temperature_k);
  truth_.flow = airflow(body);
  truth_.throttle = controls.throttle;
  if (rail_ != Rail::kLeft) {
    truth_.specific_force_b = body.R_n_b.transpose() * (rail_acceleration_n() - LocalEarth(body.position).gravity_n());
    return;
  }

  const Eigen::Vector3d rate_b = turn_rate_b(body, LocalEarth(body.position)) - gusts_.rate_b();
  truth_.specific_force_b = loads(truth_.flow, rate_b, controls, engine(controls), body.mass_kg).force_b / body.mass_kg;
}

}  // namespace godwit
