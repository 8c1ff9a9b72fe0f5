#include "simulation/aircraft/weather.hpp"

#include <algorithm>
#include <cmath>

#include "core/geometry/so3.hpp"

namespace godwit {
namespace {

constexpr double kGustLagS = 533.0 / 25;  // the scale length over the reference speed
constexpr double kRoughGustLagS = 200.0 / 25;
constexpr double kRoughGustMps = 1;
constexpr double kRollGustLagS = 0.15;  // about the time that the air takes to pass one wingspan
constexpr double kRollGustRadps = 0.2;  // which rolls the aircraft by about 4 degrees
constexpr double kGustHoldS = 0.1;

/// The drive that gives a first-order lag unit variance.
double gust_drive_sigma(double lag_s) { return std::sqrt(2 * lag_s / kGustHoldS); }

Eigen::Vector3d towards_n(double bearing_rad) { return {std::cos(bearing_rad), std::sin(bearing_rad), 0}; }

}  // namespace

DayWeather::Ramp::Ramp(const RampLaw& law, Random random)
    : initial(random.draw(law.initial)),
      change(random.draw(law.change)),
      start_s(random.draw(law.start_s)),
      length_s(std::max(random.draw(law.length_s), 1.0)) {}

double DayWeather::Ramp::progress(double time_s) const { return std::clamp((time_s - start_s) / length_s, 0.0, 1.0); }

DayWeather::DayWeather(const WeatherLaws& laws, std::uint32_t seed)
    : wind_(laws.wind_mps, Random(seed, "wind")),
      temperature_(laws.temperature_offset_k, Random(seed, "temperature offset")),
      pressure_(laws.pressure_offset_pa, Random(seed, "pressure offset")) {
  Random random(seed, "wind bearing");
  const double bearing_rad = radians(random.draw(laws.wind_bearing_deg));
  const double veer_rad = radians(random.draw(laws.wind_veer_deg));
  first_wind_n_ = std::abs(wind_.initial) * towards_n(bearing_rad);
  last_wind_n_ = (std::abs(wind_.initial) + wind_.change) * towards_n(bearing_rad + veer_rad);
}

Eigen::Vector3d DayWeather::wind_n(double time_s) const {
  return first_wind_n_ + wind_.progress(time_s) * (last_wind_n_ - first_wind_n_);
}

Weather DayWeather::offsets(double time_s) const {
  return {.temperature_offset_k = temperature_.initial + temperature_.progress(time_s) * temperature_.change,
          .pressure_offset_pa = pressure_.initial + pressure_.progress(time_s) * pressure_.change};
}

// The lags start in their steady state, where the second has variance 1/2 and covariance 1/2 with the first.
Gusts::Gusts(double sigma_mps, std::uint32_t seed, bool is_rough)
    : sigma_mps_(is_rough ? std::max(sigma_mps, kRoughGustMps) : sigma_mps),
      lag_s_(is_rough ? kRoughGustLagS : kGustLagS),
      roll_sigma_radps_(is_rough ? kRollGustRadps : 0),
      random_(seed, "gusts"),
      roll_random_(seed, "rolling gusts"),
      drive_(random_.normal3(gust_drive_sigma(lag_s_))),
      once_(random_.normal3()),
      twice_((once_ + random_.normal3()) / 2) {}

void Gusts::advance(double dt_s) {
  twice_ += dt_s / lag_s_ * (once_ - twice_);
  once_ += dt_s / lag_s_ * (drive_ - once_);
  roll_radps_ += dt_s / kRollGustLagS * (roll_drive_radps_ - roll_radps_);
  held_for_s_ += dt_s;
  if (held_for_s_ > kGustHoldS - dt_s / 2) {
    held_for_s_ = 0;
    drive_ = random_.normal3(gust_drive_sigma(lag_s_));
    roll_drive_radps_ = roll_random_.normal(roll_sigma_radps_ * gust_drive_sigma(kRollGustLagS));
  }
}

// Across the flight path the filter is (1 + sqrt(3) T s) / (1 + T s)^2, which has twice the variance of one lag.
Eigen::Vector3d Gusts::velocity_b() const {
  constexpr double kLead = std::numbers::sqrt3;
  const Eigen::Vector3d across = (kLead * once_ + (1 - kLead) * twice_) * (1 / std::numbers::sqrt2);
  return sigma_mps_ * Eigen::Vector3d(once_.x(), across.y(), across.z());
}

}  // namespace godwit
