#pragma once

#include <optional>
#include <vector>

#include "logs/sensor.hpp"

namespace godwit {

/// Finds a log's flights. In the air means fast over the ground, fast through the air, or moving well above where the
/// log began.
class AirborneClock {
 public:
  void add(const Sample& sample);
  /// Each from take-off to landing, or from or to that end of the IMU's samples. At most a thousand.
  [[nodiscard]] std::vector<TimeSpan> flights() const;

 private:
  void take(const ImuSample& sample);
  void take(const MagSample& /*sample*/) {}
  void take(const BaroSample& sample);
  void take(const AirspeedSample& sample);
  void take(const GnssSample& fix);

  std::optional<TimeSpan> imu_;
  std::vector<TimeSpan> flights_;
  std::optional<GnssSample> earlier_fix_;
  double ground_speed_mps_ = 0;
  double airspeed_mps_ = 0;
  double first_pa_ = 0;
  double pressure_pa_ = 0;
  Eigen::Vector3d slow_rate_b_ = Eigen::Vector3d::Zero();
  double unrest_radps_ = 1;
};

}  // namespace godwit
