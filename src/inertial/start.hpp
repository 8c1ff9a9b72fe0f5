#pragma once

#include <optional>

#include "core/estimator/handover.hpp"
#include "godwit/config.hpp"
#include "inertial/heading_check.hpp"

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
  std::optional<double> airspeed_mps;
  double field_mismatch_nt = 0;  // by how much the compass's first sample cannot be the Earth's field
  std::optional<Handover> handover;
};

struct StarterOptions {
  HeadingCheckOptions heading;
  /// Long enough to take out vibration, and short enough for a turn to hold still.
  double averaging_s = 0.5;
  /// An older fix no longer tells the velocity.
  double oldest_fix_s = 2;
  /// A usual manoeuvre's, by which a late fix's velocity may be wrong.
  double acceleration_mps2 = 3;
  /// Below this ground speed the airspeed is only wind, and below the next the course says little about the heading.
  double rest_speed_mps = 2;
  double course_speed_mps = 5;
  /// Of a rough alignment: pitch and bank in a manoeuvre; heading from an uncalibrated compass, from the course in a
  /// wind, and from neither.
  double tilt_sigma_rad = 0.1;
  double compass_heading_sigma_rad = 0.4;
  double course_heading_sigma_rad = 0.5;
  double unknown_heading_sigma_rad = 1.5;
  /// A compass that is further from the field's size says less of the heading than the course does.
  double useless_mismatch_nt = 8000;
  /// With no fix: a position read off a map, a usual wind, and with no airspeed either a usual speed.
  double given_position_sigma_m = 10;
  double wind_sigma_mps = 5;
  double speed_sigma_mps = 15;
  /// A usual climb, where no fix gives it.
  double climb_sigma_mps = 3;
};

/// Gathers the first samples, and finds a rough attitude from them, on the ground or in flight.
class Starter {
 public:
  explicit Starter(const Config& config, StarterOptions options = {});

  /// For a start in mid flight, from what the last filter knew. The samples so far are kept.
  void take_over(const Handover& handover);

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
  [[nodiscard]] double flight_speed_mps() const;
  void align(Start& start, const Eigen::Vector3d& model_field_n_nt) const;

  StarterOptions options_;
  ImuCalibration imu_calibration_;
  MagCalibration mag_calibration_;
  GnssCalibration gnss_calibration_;
  std::optional<Geodetic> given_position_;
  std::optional<Alignment> given_alignment_;
  std::optional<Handover> handover_;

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
