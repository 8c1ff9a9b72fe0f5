#include "inertial/air_data_filter.hpp"

#include <cmath>

#include "core/earth/atmosphere.hpp"
#include "core/geometry/so3.hpp"

namespace godwit {
namespace {

constexpr double kTrendTimeoutS = 2;  // twice the interval of the slowest sensors

}  // namespace

void Trend::add(Time time, double value, double variance) {
  if (!at(time)) {
    x_ << value, 0;
    P_ << variance, 0, 0, rate_density_;
  } else {
    const double dt_s = to_seconds(time - *time_);
    Eigen::Matrix2d F;
    F << 1, dt_s, 0, 1;
    Eigen::Matrix2d Q;
    Q << dt_s * dt_s / 3, dt_s / 2, dt_s / 2, 1;
    x_ = F * x_;
    P_ = F * P_ * F.transpose() + rate_density_ * dt_s * Q;
    const Eigen::Vector2d cross_covariance = P_.col(0);
    const double total = cross_covariance[0] + variance;
    x_ += cross_covariance * (value - x_[0]) / total;
    P_ -= cross_covariance * cross_covariance.transpose() / total;
  }
  time_ = time;
}

std::optional<double> Trend::at(Time time) const {
  if (!time_ || std::abs(to_seconds(time - *time_)) > kTrendTimeoutS) return std::nullopt;
  return x_[0] + x_[1] * to_seconds(time - *time_);
}

AirDataFilter::AirDataFilter(const BaroCalibration& baro, const AirspeedCalibration& airspeed,
                             const AirDataOptions& options)
    : options_(options), baro_(baro), airspeed_(airspeed) {}

void AirDataFilter::add(const BaroSample& sample) {
  const double raw_m = pressure_altitude_m_of(sample.pressure_pa);
  const double pa_per_m = kStandardGravityMps2 * air_density_kgpm3(sample.pressure_pa, standard_temperature_k(raw_m));
  pressure_altitude_m_.add(sample.time, raw_m, square(baro_.noise_pa / pa_per_m));
  is_pressure_absolute_ = sample.is_absolute;
  if (sample.air_temperature_k && sample.is_absolute) {
    const double offset_k = *sample.air_temperature_k - standard_temperature_k(*pressure_altitude_m_.at(sample.time));
    const double share =
        temperature_time_ ? to_seconds(sample.time - *temperature_time_) / options_.temperature_averaging_s : 1;
    temperature_offset_k_ += std::min(share, 1.0) * (offset_k - temperature_offset_k_);
    temperature_time_ = sample.time;
  }
}

AirData AirDataFilter::at(Time time) const {
  const std::optional<double> level_m = pressure_altitude_m_.at(time);
  return {.true_airspeed_mps = true_airspeed_mps_.at(time),
          .alpha_rad = alpha_rad_.at(time),
          .beta_rad = beta_rad_.at(time),
          .pressure_altitude_m = level_m,
          .climb_rate_mps = level_m ? std::optional(pressure_altitude_m_.rate()) : std::nullopt};
}

double AirDataFilter::true_airspeed_mps_of(const AirspeedSample& sample, double altitude_m) const {
  if (!sample.is_indicated) return sample.airspeed_mps;
  const double level_m = is_pressure_absolute_ ? pressure_altitude_m_.at(sample.time).value_or(altitude_m) : altitude_m;
  const double density =
      air_density_kgpm3(pressure_pa_at(level_m), standard_temperature_k(level_m) + temperature_offset_k_);
  return sample.airspeed_mps * std::sqrt(kSeaLevelDensityKgpm3 / density);
}

void AirDataFilter::add(const AirspeedSample& sample, double altitude_m) {
  true_airspeed_mps_.add(sample.time, true_airspeed_mps_of(sample, altitude_m), square(airspeed_.noise_mps));
  if (sample.alpha_rad) alpha_rad_.add(sample.time, *sample.alpha_rad, square(airspeed_.flow_angle_noise_rad));
  if (sample.beta_rad) beta_rad_.add(sample.time, *sample.beta_rad, square(airspeed_.flow_angle_noise_rad));
}

Eigen::Vector3d flow_direction_b(double alpha_rad, double beta_rad) {
  const double cos_beta = std::cos(beta_rad);
  return {std::cos(alpha_rad) * cos_beta, std::sin(beta_rad), std::sin(alpha_rad) * cos_beta};
}

}  // namespace godwit
