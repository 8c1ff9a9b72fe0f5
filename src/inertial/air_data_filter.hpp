#pragma once

#include <optional>

#include "godwit/calibration.hpp"
#include "godwit/estimate.hpp"
#include "godwit/samples.hpp"

namespace godwit {

/// Below this a pitot reads mostly its own offset, and no wing is flying.
inline constexpr double kSlowestFlightMps = 8;

/// A Kalman filter of one value and its rate.
class Trend {
 public:
  /// `rate_density` is the variance that the rate gains in a second.
  explicit Trend(double rate_density) : rate_density_(rate_density) {}

  void add(Time time, double value, double variance);
  /// Empty once the samples have stopped.
  [[nodiscard]] std::optional<double> at(Time time) const;
  [[nodiscard]] double rate() const { return x_[1]; }

 private:
  double rate_density_;
  std::optional<Time> time_;
  Eigen::Vector2d x_ = Eigen::Vector2d::Zero();
  Eigen::Matrix2d P_ = Eigen::Matrix2d::Zero();
};

struct AirDataOptions {
  /// The variance that each value's rate gains in a second, in SI units. They are those of the paper's baseline.
  double airspeed_density = 1e-2;
  double flow_angle_density = 1e-4;
  double altitude_density = 0.1;
  /// The air's temperature changes slowly, and a thermometer is noisy.
  double temperature_averaging_s = 2;
};

/// Smooths airspeed, flow angles, pressure altitude and temperature. It needs no GNSS.
class AirDataFilter {
 public:
  AirDataFilter(const BaroCalibration& baro, const AirspeedCalibration& airspeed, const AirDataOptions& options = {});

  void add(const BaroSample& sample);
  /// The altitude gives the air's density where the barometer cannot.
  void add(const AirspeedSample& sample, double altitude_m);

  [[nodiscard]] AirData at(Time time) const;
  [[nodiscard]] double true_airspeed_mps_of(const AirspeedSample& sample, double altitude_m) const;
  [[nodiscard]] const Trend& true_airspeed_mps() const { return true_airspeed_mps_; }
  [[nodiscard]] const Trend& alpha_rad() const { return alpha_rad_; }
  [[nodiscard]] const Trend& beta_rad() const { return beta_rad_; }
  [[nodiscard]] const Trend& pressure_altitude_m() const { return pressure_altitude_m_; }
  /// Zero without a thermometer.
  [[nodiscard]] double temperature_offset_k() const { return temperature_offset_k_; }

 private:
  AirDataOptions options_;
  BaroCalibration baro_;
  AirspeedCalibration airspeed_;
  Trend true_airspeed_mps_{options_.airspeed_density};
  Trend alpha_rad_{options_.flow_angle_density};
  Trend beta_rad_{options_.flow_angle_density};
  Trend pressure_altitude_m_{options_.altitude_density};
  bool is_pressure_absolute_ = false;
  double temperature_offset_k_ = 0;
  std::optional<Time> temperature_time_;
};

/// The direction of flight through the air, in body axes.
[[nodiscard]] Eigen::Vector3d flow_direction_b(double alpha_rad, double beta_rad);

}  // namespace godwit
