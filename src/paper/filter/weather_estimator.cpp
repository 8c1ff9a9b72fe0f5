#include "paper/filter/weather_estimator.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "core/geometry/so3.hpp"

namespace godwit {

WeatherEstimator::WeatherEstimator(double averaging_s, double airspeed_scale_sigma, const WeatherOptions& options)
    : options_(options), averaging_s_(averaging_s), scale_sigma_(std::max(airspeed_scale_sigma, 1e-6)) {}

void WeatherEstimator::add_wind(double dt_s, const Eigen::Vector3d& ground_velocity_n,
                                const Eigen::Vector3d& air_velocity_n, bool has_vertical) {
  Eigen::Matrix<double, 3, 4> J;
  J << Eigen::Matrix3d::Identity(), air_velocity_n;
  Eigen::Vector3d gap_n = ground_velocity_n - air_velocity_n;
  if (!has_vertical) gap_n.z() = J(2, 3) = 0;

  const double kept = std::exp(-dt_s / averaging_s_);
  normal_ = kept * normal_ + dt_s * J.transpose() * J;
  moment_ = kept * moment_ + dt_s * J.transpose() * gap_n;
  Eigen::Matrix4d with_prior = normal_;
  with_prior(3, 3) += options_.gust_density / square(scale_sigma_);
  solution_ = with_prior.inverse() * moment_;
}

void WeatherEstimator::add_pressure_offset(double dt_s, double offset_pa) {
  offset_weight_s_ = offset_weight_s_ * std::exp(-dt_s / averaging_s_) + dt_s;
  offset_pa_ += dt_s / offset_weight_s_ * (offset_pa - offset_pa_);
}

std::optional<double> WeatherEstimator::pressure_offset_pa() const {
  if (offset_weight_s_ == 0) return std::nullopt;
  return offset_pa_;
}

}  // namespace godwit
