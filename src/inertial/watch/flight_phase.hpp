#pragma once

#include "inertial/motion_history.hpp"
#include "inertial/start.hpp"
#include "inertial/watch/pitot_check.hpp"
#include "inertial/watch/stillness.hpp"

namespace godwit {

struct FlightPhaseOptions {
  PitotCheckOptions pitot;
  /// The scatter of an aircraft at rest in a breeze. One in flight has several times as much, except in the calmest
  /// air.
  double still_rate_radps = 0.012;
  double still_force_mps2 = 0.15;
  /// No gyro's bias is larger, so a steadier turn is real.
  double largest_bias_radps = 0.1;
  /// A smaller level acceleration may be the filter's own tilt.
  double tilt_mps2 = 0.3;
  /// The sigmas of the speed on the ground, from at rest to carried at a walk.
  double resting_mps = 0.02;
  double walking_mps = 1.5;
  /// Nobody carries it faster, or lifts it further within the barometer's memory.
  double launch_speed_mps = 3.5;
  double launch_rise_m = 6;
  /// A receiver that has just started may give this speed to an aircraft that stands.
  double false_speed_mps = 7;
  /// The IMU alone tells a launch by the speed that it has gained in about this long.
  double gain_memory_s = 4;
  double level_memory_s = 15;
  Time longest_launch = std::chrono::seconds(8);
  /// With no pitot tube to go by, it is a wing once it has flown for this long with its nose within this cosine.
  Time wing_proof = std::chrono::seconds(3);
  double least_nose_cosine = 0.5;
  /// What has been measured to go on nose first at this speed for so long is a slow wing, or rolls on its wheels.
  double slow_wing_mps = 5;
  double slow_wing_proof_s = 6;
  /// A tube that reads less than this share of such a flight's speed is blocked.
  double blocked_share = 0.4;
  /// Wind on the ground gives a tube no more, and dead reckoning ends a landing no faster.
  double ground_wind_mps = 15;
  double worst_speed_error_mps = 12;
  /// A wing must be still for this long, and with this share of its scatter in flight, to have landed.
  Time longest_calm = std::chrono::seconds(2);
  double landed_scatter_share = 0.25;
  double scatter_memory_s = 30;
  double longest_glide_s = 20;
};

/// What a system knows beside its motion.
struct PhaseEvidence {
  Eigen::Vector3d wind_n = Eigen::Vector3d::Zero();
  std::optional<double> pressure_altitude_m;
  bool is_velocity_measured = false;  ///< By GNSS or vision.
  double speed_sigma_mps = 0;
  bool is_heading_open = false;
  bool sees_ground_pass = false;  ///< For an odometry that does not correct the velocity.
};

[[nodiscard]] constexpr bool is_at_rest(Phase phase) { return phase == Phase::kStanding || phase == Phase::kLanded; }
[[nodiscard]] constexpr bool is_on_the_ground(Phase phase) { return is_at_rest(phase) || phase == Phase::kCarried; }

/// Tells the phase of flight from whatever sensors there are. Each phase can be left again, so no mistake lasts.
class FlightPhase {
 public:
  explicit FlightPhase(const Start& start, const FlightPhaseOptions& options = {});

  /// True ten times a second, when decide() is due.
  [[nodiscard]] bool add(const ImuSample& sample, const Motion& motion);
  void add(const AirspeedSample& sample, double true_airspeed_mps) { pitot_.add(sample, true_airspeed_mps); }
  void decide(const Motion& motion, const PhaseEvidence& evidence, FaultLog& faults);

  [[nodiscard]] Phase phase() const { return phase_; }
  /// As a wing.
  [[nodiscard]] bool has_flown() const { return flown_s_ > 0; }
  [[nodiscard]] const PitotCheck& pitot() const { return pitot_; }
  [[nodiscard]] const Stillness& stillness() const { return stillness_; }
  /// Empty unless the tube is live and believed.
  [[nodiscard]] std::optional<double> airspeed_mps() const;
  [[nodiscard]] double still_s() const { return to_seconds(now_ - moved_at_); }
  /// True until the IMU has felt anything since it last stood, or since the start.
  [[nodiscard]] bool is_untouched() const { return is_on_the_ground(phase_) && !was_pushed_ && !was_shaken_; }
  /// On the ground, the sigma of each axis of the true velocity: it grows with how much the aircraft is shaken.
  [[nodiscard]] double ground_speed_sigma_mps() const { return ground_speed_sigma_mps_; }

 private:
  void feel(const Motion& motion, const PhaseEvidence& evidence, FaultLog& faults);
  void judge_pitot(double dt_s, const Motion& motion, const PhaseEvidence& evidence, FaultLog& faults);
  void follow_level(const std::optional<double>& level_m, double dt_s);
  [[nodiscard]] Phase resting() const;
  [[nodiscard]] Phase from_the_ground(const Motion& motion, const PhaseEvidence& evidence);
  [[nodiscard]] Phase from_the_air(const Motion& motion, const PhaseEvidence& evidence, FaultLog& faults);
  [[nodiscard]] bool has_landed(const Motion& motion, const PhaseEvidence& evidence) const;

  FlightPhaseOptions options_;
  Stillness stillness_;
  PitotCheck pitot_;
  Phase phase_;
  Time now_;
  Time entered_at_;
  Time moved_at_;
  Time not_a_wing_at_;
  Time sample_time_;
  Eigen::Vector3d gain_n_ = Eigen::Vector3d::Zero();  // of velocity since the last decision, by the IMU alone
  Eigen::Vector3d velocity_n_;
  Eigen::Vector3d acceleration_n_ = Eigen::Vector3d::Zero();
  Eigen::Vector2d gained_ne_ = Eigen::Vector2d::Zero();  // lately, on the ground
  double nose_first_s_ = 0;
  double airborne_s_ = 0;
  std::optional<double> ground_level_m_;
  bool has_left_the_ground_;
  bool is_conveyed_ = false;   // as on a deck: it was last seen to move with a still IMU, which so is no sign of rest
  bool was_measured_ = false;  // its speed, since it was last on the ground
  // Since it last stood.
  std::optional<Eigen::Vector3d> resting_force_b_;
  bool was_pushed_ = false;
  bool was_shaken_ = false;
  double flight_scatter_radps_ = 0;
  double flown_s_ = 0;
  double ground_speed_sigma_mps_;
};

}  // namespace godwit
