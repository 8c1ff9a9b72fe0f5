#pragma once

#include <optional>
#include <string>
#include <vector>

#include "logs/sensor.hpp"

namespace godwit {

struct Finding {
  Sensor sensor = Sensor::kImu;
  bool is_fatal = false;  ///< Navigation would give nonsense.
  std::string problem;    ///< "what is wrong; what to do about it"
};

/// Gathers sums over a whole log that give away wrong units and axes.
class SensorChecks {
 public:
  void add(const Sample& sample);
  [[nodiscard]] std::vector<Finding> findings() const;

 private:
  struct Mean {
    double sum = 0;
    double count = 0;

    void add(double value) {
      sum += value;
      ++count;
    }
    /// NaN, which fails every comparison, if there were no values.
    [[nodiscard]] double value() const { return sum / count; }
  };
  /// Sums that compare two series of vectors.
  struct Agreement {
    double aa = 0;
    double ab = 0;
    double bb = 0;

    void add(const Eigen::Vector3d& a, const Eigen::Vector3d& b);
    [[nodiscard]] double correlation() const;
    [[nodiscard]] double size_ratio() const;  ///< Of b to a.
  };

  void take(const ImuSample& sample);
  void take(const MagSample& sample);
  void take(const BaroSample& sample);
  void take(const AirspeedSample& sample);
  void take(const GnssSample& fix);
  [[nodiscard]] std::optional<Finding> check_accelerometer() const;
  [[nodiscard]] std::optional<Finding> check_gyro() const;
  void check_aiding(std::vector<Finding>& findings) const;

  Eigen::Vector3d force_sum_b_ = Eigen::Vector3d::Zero();
  Mean force_mps2_;
  Mean rate_radps_;
  std::optional<Time> last_imu_;

  std::optional<MagSample> window_start_;
  Eigen::Vector3d field_b_nt_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d foreseen_change_nt_ = Eigen::Vector3d::Zero();
  Agreement gyro_and_compass_;
  Mean field_nt_;

  Mean pressure_pa_;
  std::optional<double> airspeed_mps_;
  Mean airspeed_to_ground_speed_;
  std::optional<GnssSample> earlier_fix_;
  Agreement track_and_velocity_;
  PerSensor<Mean> impossible_;
};

}  // namespace godwit
