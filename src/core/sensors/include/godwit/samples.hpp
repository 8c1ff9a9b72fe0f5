#pragma once

#include <Eigen/Core>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "godwit/geodetic.hpp"

// n: north-east-down. b: the body's forward-right-down. c: the camera. R_a_b turns b vectors into a.
// Units are SI unless a name says otherwise.
namespace godwit {

/// Any clock will do, as long as every sensor uses the same one.
using Time = std::chrono::nanoseconds;

[[nodiscard]] constexpr double to_seconds(Time time) { return std::chrono::duration<double>(time).count(); }
[[nodiscard]] constexpr Time from_seconds(double time_s) {
  return std::chrono::round<Time>(std::chrono::duration<double>(time_s));
}

struct ImuSample {
  Time time{};
  Eigen::Vector3d rate_b = Eigen::Vector3d::Zero();
  Eigen::Vector3d specific_force_b = Eigen::Vector3d::Zero();  ///< (0, 0, -9.8) when level and at rest
};

struct MagSample {
  Time time{};
  Eigen::Vector3d field_b_nt = Eigen::Vector3d::Zero();
};

struct BaroSample {
  Time time{};
  double pressure_pa = 0;
  std::optional<double> air_temperature_k;  ///< Of the outside air, not of the chip.
  bool is_absolute = true;  ///< False if made from an altitude with an unknown zero, by the standard atmosphere.
};

struct AirspeedSample {
  Time time{};
  double airspeed_mps = 0;
  bool is_indicated = false;  ///< Otherwise true airspeed.
  std::optional<double> alpha_rad;
  std::optional<double> beta_rad;
};

struct GnssSample {
  Time time{};
  Geodetic position;
  std::optional<Eigen::Vector2d> velocity_ne;
  std::optional<double> velocity_down_mps;
  std::optional<double> sigma_horizontal_m;  ///< Per axis, like every sigma.
  std::optional<double> sigma_vertical_m;
  std::optional<double> sigma_velocity_mps;
  /// The receiver's own verdict. Such a fix is not used.
  bool is_jammed = false;
  bool is_spoofed = false;
  /// Kept from navigation for a test, and only recorded.
  bool is_withheld = false;
};

/// An 8-bit grey image that the caller owns. It need not outlive the call that takes it.
struct ImageSample {
  Time time{};  ///< The middle of the exposure.
  const std::uint8_t* pixels = nullptr;
  int width_px = 0;
  int height_px = 0;
  std::ptrdiff_t stride_bytes = 0;  ///< From one row to the next.
};

/// Where a frame shows a point of the ground, in raw pixels: through the lens and the shutter as they are.
struct TrackedPoint {
  std::uint64_t id = 0;  ///< Above zero, and the same in each frame.
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();
  Eigen::Matrix2d covariance_px2 = Eigen::Matrix2d::Zero();
};

/// In place of an ImageSample, from a tracker of the caller's own. The points need not outlive the call.
struct TracksSample {
  Time time{};
  std::span<const TrackedPoint> points;  ///< By rising id.
};

}  // namespace godwit
