#pragma once

#include <Eigen/Core>
#include <optional>

namespace godwit {

struct WeatherOptions {
  /// In (m/s)^2 s. Gusts of about 1 m/s that last a few seconds: what the scale's prior is weighed against.
  double gust_density = 4;
};

/// Averages the wind, the airspeed's scale and the pressure offset while the ground velocity and altitude are known.
/// They freeze when the calls stop.
class WeatherEstimator {
 public:
  WeatherEstimator(double averaging_s, double airspeed_scale_sigma, const WeatherOptions& options = {});

  /// Without a vane for the angle of attack, the vertical wind cannot be told and is held at zero.
  void add_wind(double dt_s, const Eigen::Vector3d& ground_velocity_n, const Eigen::Vector3d& air_velocity_n,
                bool has_vertical);
  void add_pressure_offset(double dt_s, double offset_pa);

  [[nodiscard]] bool has_wind() const { return normal_(0, 0) > 0; }
  [[nodiscard]] Eigen::Vector3d wind_n() const { return solution_.head<3>(); }
  [[nodiscard]] double airspeed_scale() const { return 1 + solution_[3]; }
  [[nodiscard]] std::optional<double> pressure_offset_pa() const;

 private:
  WeatherOptions options_;
  double averaging_s_;
  double scale_sigma_;
  // Least squares with fading memory over the wind and the scale's excess.
  Eigen::Matrix4d normal_ = Eigen::Matrix4d::Zero();
  Eigen::Vector4d moment_ = Eigen::Vector4d::Zero();
  Eigen::Vector4d solution_ = Eigen::Vector4d::Zero();
  double offset_weight_s_ = 0;
  double offset_pa_ = 0;
};

}  // namespace godwit
