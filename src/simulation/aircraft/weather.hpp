#pragma once

#include "core/earth/atmosphere.hpp"
#include "simulation/random.hpp"

namespace godwit {

/// One flight's wind, temperature and pressure: each is constant, ramps, and is constant again.
class DayWeather {
 public:
  DayWeather(const WeatherLaws& laws, std::uint32_t seed);

  [[nodiscard]] Eigen::Vector3d wind_n(double time_s) const;
  [[nodiscard]] Weather offsets(double time_s) const;

 private:
  struct Ramp {
    Ramp(const RampLaw& law, Random random);
    [[nodiscard]] double progress(double time_s) const;

    double initial;
    double change;
    double start_s;
    double length_s;
  };

  Ramp wind_;
  Ramp temperature_;
  Ramp pressure_;
  Eigen::Vector3d first_wind_n_;
  Eigen::Vector3d last_wind_n_;
};

/// The Dryden turbulence of MIL-F-8785C, in body axes.
class Gusts {
 public:
  /// That of high altitude, unless it `is_rough`: then it is at least the light turbulence of 120 m, and rolls the
  /// wing.
  Gusts(double sigma_mps, std::uint32_t seed, bool is_rough = false);

  void advance(double dt_s);
  [[nodiscard]] Eigen::Vector3d velocity_b() const;
  /// How the air turns about the aircraft.
  [[nodiscard]] Eigen::Vector3d rate_b() const { return {roll_radps_, 0, 0}; }

 private:
  double sigma_mps_;
  double lag_s_;
  double roll_sigma_radps_;
  Random random_;
  Random roll_random_;
  double roll_drive_radps_ = 0;
  double roll_radps_ = 0;
  double held_for_s_ = 0;
  Eigen::Vector3d drive_;
  // White noise through one lag, and through two.
  Eigen::Vector3d once_;
  Eigen::Vector3d twice_;
};

}  // namespace godwit
