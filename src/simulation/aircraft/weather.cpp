#include "simulation/aircraft/weather.hpp"

#include <algorithm>
#include <cmath>

#include "core/geometry/so3.hpp"

namespace godwit {
namespace {

constexpr double kGustLagS = 533.0 / 25;  // the scale length over the reference speed
constexpr double kGustHoldS = 0.1;

/// The drive that gives a first-order lag unit variance.
double gust_drive_sigma() { return std::sqrt(2 * kGustLagS / kGustHoldS); }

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
Gusts::Gusts(double sigma_mps, std::uint32_t seed)
    : sigma_mps_(sigma_mps),
      random_(seed, "gusts"),
      drive_(random_.normal3(gust_drive_sigma())),
      once_(random_.normal3()),
      twice_((once_ + random_.normal3()) / 2) {}

void Gusts::advance(double dt_s) {
  twice_ += dt_s / kGustLagS * (once_ - twice_);
  once_ += dt_s / kGustLagS * (drive_ - once_);
  held_for_s_ += dt_s;
  if (held_for_s_ > kGustHoldS - dt_s / 2) {
    held_for_s_ = 0;
    drive_ = random_.normal3(gust_drive_sigma());
  }
}

// Across the flight path the filter is (1 + sqrt(3) T s) / (1 + T s)^2, which has twice the variance of one lag.
Eigen::Vector3d Gusts::velocity_b() const {
  constexpr double kLead = std::numbers::sqrt3;
  const Eigen::Vector3d across = (kLead * once_ + (1 - kLead) * twice_) * (1 / std::numbers::sqrt2);
  return sigma_mps_ * Eigen::Vector3d(once_.x(), across.y(), across.z());
}

}  // namespace godwit
