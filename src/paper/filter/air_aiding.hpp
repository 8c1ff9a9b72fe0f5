#pragma once

#include "inertial/air_data_filter.hpp"
#include "paper/filter/so3_filter.hpp"
#include "paper/filter/weather_estimator.hpp"

namespace godwit {

struct AirAidingOptions {
  WeatherOptions weather;
  /// Gusts last seconds, so samples this close are each given several times the sigma of their air velocity and
  /// altitude.
  double steadying_interval_s = 0.1;
  double air_velocity_sigma_mps = 4;
  double baro_altitude_sigma_m = 3;
  /// With no airspeed, a ZUPT this loose says only that the aircraft is no rocket, and still keeps pitch and bank from
  /// running away.
  double zupt_sigma_mps = 300;
  /// On the ground a gust can pass for flight, so the wind is learned only from this speed on.
  double take_off_ground_speed_mps = 3;
};

/// The inertial baseline's use of air data: it learns the weather while the position is known, and dead-reckons on
/// airspeed, attitude and that frozen weather when it is not.
class AirAiding {
 public:
  AirAiding(const BaroCalibration& baro, const AirspeedCalibration& airspeed, double weather_averaging_s,
            const AirAidingOptions& options = {});

  void add(const BaroSample& sample) { air_.add(sample); }
  void add(const AirspeedSample& sample, double altitude_m) { air_.add(sample, altitude_m); }

  void learn_wind(double dt_s, const So3Filter& filter);
  void learn_pressure_offset(double dt_s, const So3Filter& filter);
  /// Steadies the filter with what air data there is, and moves its position on from `before`.
  void dead_reckon(double dt_s, const Geodetic& before, So3Filter& filter);
  /// In its place on the ground, where the speed is zero to within a sigma. `at` is where it stands, if it is still.
  void hold(double dt_s, const std::optional<Geodetic>& at, double speed_sigma_mps, So3Filter& filter);

  /// True if the airspeed is that of a wing in flight.
  [[nodiscard]] bool is_flying(Time time) const;
  /// From the barometer and the pressure offset as last learned.
  [[nodiscard]] std::optional<double> altitude_m(Time time) const;
  /// Dead reckoning's ground velocity. Empty unless flying.
  [[nodiscard]] std::optional<Eigen::Vector3d> ground_velocity_n(const So3Filter& filter) const;
  [[nodiscard]] const AirDataFilter& air_data() const { return air_; }
  [[nodiscard]] const WeatherEstimator& weather() const { return weather_; }

 private:
  /// Before the airspeed's scale is applied.
  [[nodiscard]] Eigen::Vector3d air_velocity_b(const So3Filter& filter) const;
  /// Ten times a second. The sigma is that of a ZUPT, which takes the place of the airspeed.
  void steady(double dt_s, std::optional<double> zupt_sigma_mps, So3Filter& filter);

  AirAidingOptions options_;
  AirDataFilter air_;
  WeatherEstimator weather_;
  double unsteadied_s_ = 0;
};

}  // namespace godwit
