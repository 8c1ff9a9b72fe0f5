#pragma once

#include <optional>

#include "godwit/calibration.hpp"
#include "godwit/samples.hpp"

namespace godwit {

/// Where a filter begins.
struct Start {
  ImuSample imu;
  Geodetic position;
  Eigen::Vector3d position_sigma_n = Eigen::Vector3d::Zero();
  Uncertain3 velocity_n;
  Alignment alignment;  // its sigma is that of pitch and bank
  double heading_sigma_rad = 0;
  std::optional<Time> fix_time;  // empty if the position did not come from GNSS
};

/// Gathers the first samples, and finds a rough attitude from them, on the ground or in flight.
class Starter {
 public:
  Starter(const ImuCalibration& imu, const MagCalibration& mag, const GnssCalibration& gnss,
          std::optional<Geodetic> position, std::optional<Alignment> alignment);

  void add(const ImuSample& sample);
  void add(const MagSample& sample) { mag_ = sample; }
  void add(const AirspeedSample& sample) { airspeed_ = sample; }
  void add(const GnssSample& sample);

  /// Empty until there are enough samples.
  [[nodiscard]] std::optional<Geodetic> ready_at() const;
  /// Needs ready_at().
  [[nodiscard]] Start start(const Eigen::Vector3d& model_field_n_nt) const;

 private:
  [[nodiscard]] bool has_fix() const;
  [[nodiscard]] std::optional<Uncertain3> ground_velocity_n() const;
  void align(Start& start, const Eigen::Vector3d& model_field_n_nt) const;

  ImuCalibration imu_calibration_;
  MagCalibration mag_calibration_;
  GnssCalibration gnss_calibration_;
  std::optional<Geodetic> given_position_;
  std::optional<Alignment> given_alignment_;

  std::optional<ImuSample> imu_;
  double imu_span_s_ = 0;
  Eigen::Vector3d mean_rate_b_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d mean_force_b_ = Eigen::Vector3d::Zero();
  std::optional<MagSample> mag_;
  std::optional<AirspeedSample> airspeed_;
  std::optional<GnssSample> fix_;
  std::optional<GnssSample> earlier_fix_;
};

}  // namespace godwit
