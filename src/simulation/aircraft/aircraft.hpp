#pragma once

#include "core/earth/magnetic_model.hpp"
#include "simulation/aircraft/airframe.hpp"
#include "simulation/aircraft/mission.hpp"
#include "simulation/aircraft/weather.hpp"

namespace godwit {

inline constexpr Time kSensorStep = std::chrono::milliseconds(10);

/// The foam wing is the piston aircraft at a scale that leaves it 1.5 kg, by Froude's similarity, and with a battery.
/// Its speeds and times are this share of the other's, its lengths the square of it, and its accelerations the same.
[[nodiscard]] inline double froude_share(Airframe airframe) {
  return airframe == Airframe::kFoam ? std::pow(1.5 / kStartMassKg, 1.0 / 6) : 1;
}

/// All that is true at one instant, and that a sensor could feel.
struct Truth {
  Time time{};
  BodyState body;
  Eigen::Vector3d specific_force_b = Eigen::Vector3d::Zero();
  Eigen::Vector3d field_n_nt = Eigen::Vector3d::Zero();
  Eigen::Vector3d wind_n = Eigen::Vector3d::Zero();
  Air air;
  Airflow flow;
  double pressure_altitude_m = 0;
  double throttle = 0;
};

/// The aircraft in its weather, integrated at 500 Hz.
class Aircraft {
 public:
  Aircraft(const Scenario& scenario, const Mission& mission, std::uint32_t seed);

  /// Flies for one kSensorStep.
  void advance(const Controls& controls);
  /// Stands it on a rail that points into the wind. Once launched, it is thrown until it flies.
  void put_on_catapult(double alt_m);
  void launch() { rail_ = rail_ == Rail::kHeld ? Rail::kThrown : rail_; }
  /// On top of the day's.
  void set_added_wind(const Eigen::Vector3d& wind_n) { added_wind_n_ = wind_n; }

  [[nodiscard]] const Truth& truth() const { return truth_; }
  /// The magnetic model minus the real field.
  [[nodiscard]] const Eigen::Vector3d& field_deviation_n_nt() const { return field_deviation_n_nt_; }

 private:
  enum class Rail : std::uint8_t { kLeft, kHeld, kThrown };

  [[nodiscard]] Eigen::Vector3d rail_acceleration_n() const;
  void advance_on_rail(const Controls& controls);
  [[nodiscard]] Airflow airflow(const BodyState& body) const;
  [[nodiscard]] Propulsion engine(const Controls& controls) const;
  [[nodiscard]] Loads loads(Airflow flow, const Eigen::Vector3d& turn_rate_b, const Controls& controls,
                            const Propulsion& engine, double mass_kg) const;
  void observe(const Controls& controls);

  double share_;
  DayWeather weather_;
  Gusts gusts_;
  MagneticModel magnetic_model_;
  Eigen::Vector3d field_deviation_n_nt_;
  Eigen::Vector3d gravity_deviation_n_;
  Eigen::Vector3d added_wind_n_ = Eigen::Vector3d::Zero();
  Truth truth_;
  Time next_field_time_;
  Rail rail_ = Rail::kLeft;
};

}  // namespace godwit
