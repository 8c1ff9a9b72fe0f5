#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "godwit/samples.hpp"

namespace godwit {

/// The best source of position in use.
enum class Aiding : std::uint8_t { kNone, kAir, kVision, kMap, kGnss };

/// "none", "air", "vision", "map" or "gnss".
[[nodiscard]] std::string_view to_string(Aiding aiding);

enum class Phase : std::uint8_t {
  kStanding,
  kCarried,  ///< On the ground, and moved at no more than a walk.
  kLaunch,
  kWingBorne,
  kHover,  ///< In the air, and not known to fly as a wing.
  kLanded,
};

/// "standing", "carried", "launch", "wing-borne", "hover" or "landed".
[[nodiscard]] std::string_view to_string(Phase phase);

/// Smoothed air data. Each is empty while its sensor is silent.
struct AirData {
  std::optional<double> true_airspeed_mps;
  std::optional<double> alpha_rad;
  std::optional<double> beta_rad;
  std::optional<double> pressure_altitude_m;
  std::optional<double> climb_rate_mps;
};

struct Estimate {
  Time time{};  ///< That of the last IMU sample.
  Geodetic position;
  Eigen::Vector3d velocity_n = Eigen::Vector3d::Zero();
  Eigen::Matrix3d R_n_b = Eigen::Matrix3d::Identity();
  /// Holds the true horizontal position 95 % of the time. Empty if the system cannot tell.
  std::optional<double> radius95_m;
  Aiding aiding = Aiding::kNone;
  AirData air;
  std::optional<Eigen::Vector3d> wind_n;  ///< The way the air moves, not where it comes from.
  std::uint32_t resets = 0;               ///< How often the estimate has jumped.
  Phase phase = Phase::kStanding;
  /// Of the errors of position, velocity and attitude, each north, east and down. That of the attitude is the small
  /// turn that takes R_n_b to the truth. The radius follows from it, and it is empty where that is.
  std::optional<Eigen::Matrix<double, 9, 9>> covariance_n;
};

enum class SensorState : std::uint8_t {
  kAbsent,    ///< No sample yet.
  kStarting,  ///< Samples arrive, but navigation cannot use them yet.
  kGood,
  kFaulty,  ///< Samples arrive, and are skipped or rejected.
  kSilent,  ///< Samples have stopped.
};

/// "absent", "starting", "good", "faulty" or "silent".
[[nodiscard]] std::string_view to_string(SensorState state);

struct SensorHealth {
  SensorState state = SensorState::kAbsent;
  std::uint64_t received = 0;
  std::uint64_t used = 0;
  std::uint64_t skipped = 0;   ///< Impossible values, or out of order in time.
  std::uint64_t rejected = 0;  ///< At odds with the estimate, or a frame that could not be tracked.
};

/// What `tight` makes of the frames at present.
enum class CameraVerdict : std::uint8_t {
  kUntracked,  ///< They have texture, and it cannot be followed.
  kBlank,
  kSettling,
  kWorking,
  kDisagrees,  ///< With the other sensors, as when the mount is wrong.
  kMovingGround,
  kStabilised,
};

struct Health {
  SensorHealth imu;
  SensorHealth mag;
  SensorHealth baro;
  SensorHealth airspeed;
  SensorHealth gnss;
  SensorHealth camera;
  int tracked_points = 0;             ///< In the last frame.
  std::uint32_t vision_restarts = 0;  ///< How often the odometry lost the ground and began anew.
  SensorHealth map;                   ///< Counts tries at a fix. One with no clear match is skipped.
  bool has_diverged = false;          ///< Once in this flight is enough. Its calibration is then worthless.
  /// How much later than its exposure the last frame is taken to be stamped. Empty unless the system learns it.
  std::optional<double> camera_delay_s;
  SensorHealth trail;  ///< As `map`.
  CameraVerdict vision = CameraVerdict::kUntracked;
};

/// What a warning blames.
enum class Suspect : std::uint8_t { kFilter, kImu, kMag, kBaro, kAirspeed, kGnss, kCamera, kMap, kDate, kWind };

/// "filter", "imu", "mag", "baro", "airspeed", "gnss", "camera", "map", "date" or "wind".
[[nodiscard]] std::string_view to_string(Suspect suspect);

struct Diagnosis {
  Suspect suspect = Suspect::kFilter;
  Time time{};             ///< When it was first found.
  std::string text;        ///< The sensor, the time, the evidence and the remedy.
  bool is_advice = false;  ///< It is about the set-up, and nothing failed.
};

}  // namespace godwit
