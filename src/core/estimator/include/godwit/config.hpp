#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "godwit/calibration.hpp"
#include "godwit/samples.hpp"

namespace godwit {

class Map;

enum class System : std::uint8_t {
  kIns,    ///< Airspeed and attitude, with wind and pressure offset frozen when GNSS is lost.
  kVns,    ///< Visual odometry alone.
  kIaVns,  ///< Visual odometry held to the inertial pitch, bank and altitude.
  kVins,   ///< The SO(3) filter and the odometry, each feeding the other.
  kTight,  ///< One filter over all sensors, which calibrates them, checks them and bounds its own error.
};

/// "ins", "vns", "ia-vns", "vins" or "tight".
[[nodiscard]] std::string_view to_string(System system);
[[nodiscard]] std::optional<System> parse_system(std::string_view name);
[[nodiscard]] bool needs_camera(System system);
/// `tight` uses a camera if there is one, and does not need it.
[[nodiscard]] bool uses_camera(System system);

/// The odometry of `vns`, `ia-vns` and `vins`.
enum class OdometryKind : std::uint8_t {
  kGodwit,     ///< Keyframes are bundle-adjusted.
  kPublished,  ///< As the paper ran it, without that. It drifts more, and is there for comparison.
};

/// Where a flight stands as navigation starts again in the air, after the program or its computer was stopped.
struct Resumption {
  Geodetic position;
  double radius95_m = 0;
  Eigen::Vector3d wind_n = Eigen::Vector3d::Zero();
  double wind_sigma_mps = 10;
  bool is_gnss_false = false;
  /// From the position to the last false fix. Fixes then stay refused until they come back.
  Eigen::Vector3d false_fix_offset_n = Eigen::Vector3d::Zero();
};

/// Values for the options of `tight` and of the odometry, by the names that `godwit tuning` prints. Any release may
/// change those names.
using Tuning = std::map<std::string, double>;

struct Config {
  /// Empty picks the best, which is `tight`.
  std::optional<System> system;

  ImuCalibration imu;
  MagCalibration mag;
  BaroCalibration baro;
  AirspeedCalibration airspeed;
  GnssCalibration gnss;
  std::optional<CameraCalibration> camera;

  /// The date for the magnetic model. Empty takes it from the stamps if they are Unix time, or else uses the last
  /// model's epoch.
  std::optional<double> decimal_year;
  /// Where the flight starts, for one that has no GNSS at its start. With a map, `tight` can do without.
  std::optional<Geodetic> start_position;
  /// Empty aligns from the sensors.
  std::optional<Alignment> alignment;
  /// The time over which wind and pressure offset are averaged before they freeze. The paper's baseline uses 3.
  double weather_averaging_s = 60;

  /// Imagery that `tight` matches the frames against. See godwit/map.hpp.
  std::shared_ptr<const Map> map;
  /// How far the whole map may lie from where it says, per axis.
  double map_offset_sigma_m = 5;

  /// It holds half a second after the first IMU sample. Unlike `start_position`, it outranks a fix that lies far off.
  std::optional<Resumption> resumption;

  /// The most memory for `tight`'s pictures of the ground that it has passed over. Zero keeps no trail.
  double trail_mb = 32;

  /// `tight` always uses Godwit's.
  OdometryKind odometry = OdometryKind::kGodwit;

  Tuning tuning;
};

}  // namespace godwit
