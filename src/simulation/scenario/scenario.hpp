#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>

#include "godwit/config.hpp"

// A scenario, in the units of its YAML file. The defaults are the first scenario of Gallo and Barrientos.
// scenario_fields.cpp explains each setting.
namespace godwit {

inline constexpr double kNever = std::numeric_limits<double>::infinity();

/// A value drawn once a flight: normal and redrawn until within its limits, or uniform in steps of one.
struct Draw {
  double mean = 0;
  double sigma = 0;
  double min = -kNever;
  double max = kNever;
  double min_magnitude = 0;
  bool is_uniform = false;

  static constexpr Draw uniform(double from, double to) { return {.min = from, .max = to, .is_uniform = true}; }
};

/// A stretch of the flight's clock. Empty by default.
struct Period {
  double from_s = kNever;
  double to_s = kNever;

  [[nodiscard]] bool holds(double time_s) const { return time_s >= from_s && time_s < to_s; }
};

struct Timeline {
  double start_s = -50;
  double gnss_loss_s = 100;
  double gnss_return_s = kNever;
  double end_s = 3800;
};

struct Site {
  double lat_deg = 34.720636;
  double lon_deg = -89.015462;
  double ground_alt_m = 133;
  double year = 2020;
};

struct MissionLaws {
  Draw bearing_deg = Draw::uniform(-179, 180);
  Draw airspeed_mps{.mean = 29, .sigma = 1.5, .min = 24, .max = 34};
  Draw pressure_altitude_m{.mean = 2700, .sigma = 200};
  double height_m = 0;
  double start_bank_deg = 0;
  int turns = 1;
  double bank_deg = 10;
  Draw first_turn_s{.mean = 130, .sigma = 50, .min = 115};
  Draw new_bearing_deg = Draw::uniform(-179, 180);
  Draw leg_s = Draw::uniform(10, 50);
  bool changes_speed_and_altitude = true;
  Draw wait_s{.mean = 500, .sigma = 100, .min = 150};
  Draw speed_change_mps{.sigma = 1.5, .min_magnitude = 0.5};
  Draw altitude_change_m{.sigma = 300, .min_magnitude = 100};
  double home_distance_m = 0;
  bool returns_to_start = false;
};

struct RampLaw {
  Draw initial;
  Draw change;
  Draw start_s{.mean = 400, .sigma = 600, .min = 50};
  Draw length_s{.mean = 1200, .sigma = 600, .min = 600};
};

struct WeatherLaws {
  RampLaw wind_mps{.initial{.sigma = 7}, .change{.sigma = 3}, .length_s{.mean = 1200, .sigma = 600, .min = 300}};
  Draw wind_bearing_deg = Draw::uniform(-179, 180);
  Draw wind_veer_deg{.sigma = 15};
  RampLaw temperature_offset_k{.initial{.sigma = 10}, .change{.sigma = 3}};
  RampLaw pressure_offset_pa{.initial{.sigma = 1500}, .change{.sigma = 300}};
  double gust_mps = 0.32;
};

enum class Grade : std::uint8_t { kBetter, kBaseline, kWorse, kWorst };

struct SensorGrades {
  Grade gyro = Grade::kBaseline;
  Grade accelerometer = Grade::kBaseline;
  Grade magnetometer = Grade::kBaseline;
  Grade air_data = Grade::kBaseline;
  Grade barometer = Grade::kBaseline;
  Grade attitude_alignment = Grade::kBaseline;
  Grade bias_alignment = Grade::kBaseline;
  bool aligned = true;
  double gnss_offset_m = 8;
};

struct CameraSettings {
  int width_px = 1024;
  int height_px = 768;
  double focal_px = 1117.65;
  double k1 = 0;
  double k2 = 0;
  double yaw_deg = 90;
  double blur_px = 0.65;
  double noise_grey = 2;
  double vignetting = 0.5;
  double exposure_drift = 0.1;
  double rate_hz = 10;
};

enum class Vision : std::uint8_t { kFrames, kTracks };

/// The errors of simulated tracks.
struct TrackSettings {
  double noise_px = 0.1;
  double slip_px = 0;
  double outliers = 0;
  double moving = 0;
  double moving_mps = 2;
};

enum class Land : std::uint8_t { kMixed, kFarmland, kForest, kDesert, kWetland, kTown };

struct GroundSettings {
  Land land = Land::kMixed;
  double relief = 1;
  double rise_m = 0;
  double rise_over_m = 17000;
  std::string orthophoto;
  std::string dem;
};

struct MapSettings {
  bool of_ground = false;
  double pixel_m = 5;
  double offset_m = 4;
  std::string file;
  double trail_mb = Config{}.trail_mb;
};

/// Water or cloud: it hides a share of the ground, and its texture moves.
struct CoverSettings {
  double cover = 0;
  double drift_mps = 2;
  double height_m = 0;
  Period during{.from_s = -kNever};
};

struct Faults {
  Period blank_frames;
  double blank_grey = 0;
  Period missing_frames;
  double camera_lag_s = 0;
  bool camera_lag_declared = false;
  double mount_error_deg = 0;
  bool mount_transposed = false;
  Period wild_gnss;
  double wild_gnss_m = 300;
  Period flickering_gnss;
  double velocity_spike_mps = 10;
  Period false_gnss;
  double false_gnss_slide_mps = 0;
  double false_gnss_step_m = 0;
  double compass_turn_deg = 0;
  double compass_throttle_nt = 0;
  std::string drawn = "none";
};

/// The flaws of a home-built rig. Navigation is told of none.
struct RigFlaws {
  bool shutter = false;
  bool lens = false;
  bool mount = false;
  bool shake = false;
  bool clock = false;
  bool airframe = false;
  bool light = false;
  bool trees = false;
  bool sensors = false;
  bool rough = false;
  bool data_sheets_only = false;

  static constexpr RigFlaws ordinary() { return {true, true, true, true, true, true, true, true, true, true, true}; }
  bool operator==(const RigFlaws&) const = default;
};

enum class Airframe : std::uint8_t { kPiston, kFoam };

struct Scenario {
  std::string name = "recovery";
  std::optional<System> pilot;
  Timeline time;
  Site site;
  MissionLaws mission;
  WeatherLaws weather;
  SensorGrades sensors;
  CameraSettings camera;
  GroundSettings ground;
  CoverSettings water;
  CoverSettings cloud{.drift_mps = 8, .height_m = 1200};
  Faults faults;
  MapSettings map;
  RigFlaws rig;
  OdometryKind odometry = OdometryKind::kGodwit;
  Vision vision = Vision::kFrames;
  TrackSettings tracks;
  std::string config = "{}";  // YAML, laid over what navigation is told
  Airframe airframe = Airframe::kPiston;
};

}  // namespace godwit
