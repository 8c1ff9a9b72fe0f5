#include "paper/filter/air_aiding.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/earth/atmosphere.hpp"
#include "core/geometry/so3.hpp"

namespace godwit {
namespace {

constexpr double kNotObserved = std::numeric_limits<double>::infinity();

}  // namespace

AirAiding::AirAiding(const BaroCalibration& baro, const AirspeedCalibration& airspeed, double weather_averaging_s,
                     const AirAidingOptions& options)
    : options_(options), air_(baro, airspeed), weather_(weather_averaging_s, airspeed.scale_sigma, options.weather) {}

bool AirAiding::is_flying(Time time) const { return air_.true_airspeed_mps().at(time).value_or(0) > kSlowestFlightMps; }

Eigen::Vector3d AirAiding::air_velocity_b(const So3Filter& filter) const {
  const Time time = filter.time();
  std::optional<double> alpha_rad = air_.alpha_rad().at(time);
  if (!alpha_rad) {
    const Eigen::Vector3d own_b = filter.state().R_n_b.transpose() * (filter.state().velocity_n - weather_.wind_n());
    alpha_rad = std::clamp(std::atan2(own_b.z(), own_b.x()), radians(-15), radians(20));
  }
  return *air_.true_airspeed_mps().at(time) * flow_direction_b(*alpha_rad, air_.beta_rad().at(time).value_or(0));
}

void AirAiding::learn_wind(double dt_s, const So3Filter& filter) {
  const so3::State& x = filter.state();
  if (!is_flying(filter.time()) || (!weather_.has_wind() && x.velocity_n.norm() < options_.take_off_ground_speed_mps))
    return;
  weather_.add_wind(dt_s, x.velocity_n, x.R_n_b * air_velocity_b(filter),
                    air_.alpha_rad().at(filter.time()).has_value());
}

void AirAiding::learn_pressure_offset(double dt_s, const So3Filter& filter) {
  if (const std::optional<double> level_m = air_.pressure_altitude_m().at(filter.time())) {
    weather_.add_pressure_offset(
        dt_s, solve_pressure_offset_pa(filter.state().position.alt_m, *level_m, air_.temperature_offset_k()));
  }
}

std::optional<double> AirAiding::altitude_m(Time time) const {
  const std::optional<double> level_m = air_.pressure_altitude_m().at(time);
  const std::optional<double> offset_pa = weather_.pressure_offset_pa();
  if (!level_m || !offset_pa) return std::nullopt;
  return altitude_m_in({air_.temperature_offset_k(), *offset_pa}, *level_m);
}

std::optional<Eigen::Vector3d> AirAiding::ground_velocity_n(const So3Filter& filter) const {
  if (!is_flying(filter.time())) return std::nullopt;
  return weather_.wind_n() + weather_.airspeed_scale() * (filter.state().R_n_b * air_velocity_b(filter));
}

void AirAiding::steady(double dt_s, std::optional<double> zupt_sigma_mps, So3Filter& filter) {
  if (!weather_.pressure_offset_pa()) learn_pressure_offset(dt_s, filter);  // a flight that never had GNSS
  unsteadied_s_ += dt_s;
  if (unsteadied_s_ < options_.steadying_interval_s) return;
  unsteadied_s_ = 0;
  if (!zupt_sigma_mps) {
    const so3::Prediction3 air = so3::predict_air_velocity_b(filter.state(), weather_.wind_n());
    Eigen::Vector3d measured_b = weather_.airspeed_scale() * air_velocity_b(filter);
    Eigen::Vector3d variance = Eigen::Vector3d::Constant(square(options_.air_velocity_sigma_mps));
    if (!air_.alpha_rad().at(filter.time())) {
      measured_b.z() = 0;
      variance.z() *= 25;
    }
    filter.observe(air.jacobian, measured_b - air.value, variance);
  } else {
    filter.observe(so3::select(so3::kVelocity), -filter.state().velocity_n,
                   Eigen::Vector3d::Constant(square(*zupt_sigma_mps)));
  }
  if (const std::optional<double> baro_m = altitude_m(filter.time())) {
    filter.observe(so3::select(so3::kPosition), {0, 0, filter.state().position.alt_m - *baro_m},
                   {kNotObserved, kNotObserved, square(options_.baro_altitude_sigma_m)});
  }
}

void AirAiding::hold(double dt_s, const std::optional<Geodetic>& at, double speed_sigma_mps, So3Filter& filter) {
  const Geodetic reckoned = at.value_or(filter.state().position);
  steady(dt_s, 10 * speed_sigma_mps, filter);  // one step of a walk lasts for many updates
  so3::State x = filter.state();
  x.position = {reckoned.lat_rad, reckoned.lon_rad, x.position.alt_m};
  filter.replace(x);
}

void AirAiding::dead_reckon(double dt_s, const Geodetic& before, So3Filter& filter) {
  steady(dt_s, is_flying(filter.time()) ? std::nullopt : std::optional(options_.zupt_sigma_mps), filter);
  if (const std::optional<Eigen::Vector3d> velocity_n = ground_velocity_n(filter)) {
    so3::State x = filter.state();
    const double altitude_m = x.position.alt_m;
    x.position = filter.earth().moved(before, *velocity_n * dt_s);
    x.position.alt_m = altitude_m;
    filter.replace(x);
  }
}

}  // namespace godwit
