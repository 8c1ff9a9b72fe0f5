#pragma once

#include <cmath>
#include <optional>
#include <utility>

#include "inertial/air_data_filter.hpp"
#include "inertial/motion_history.hpp"

namespace godwit {

struct HeadingCheckOptions {
  /// A wind of nine tenths of the airspeed would be needed to crab this far.
  double gross_error_rad = radians(65);
  /// As a share of the airspeed. At a lower ground speed the wind is strong, and the course says little.
  double least_ground_speed_share = 0.7;
  /// As a share of the airspeed. A heading that needs no more wind than this is left for a turn to judge.
  double believable_wind_share = 0;
  /// The sine of the pitch. In a steeper climb or dive the nose has no clear heading.
  double steepest_nose = 0.7;
  /// A manoeuvre or a gust does not hold the nose off the course for this long.
  Time lasting = std::chrono::seconds(3);
  /// About north, east and down after a reset: six degrees of tilt, and as much heading as a wind can crab.
  Eigen::Vector3d reset_variance_rad2{0.01, 0.01, 0.25};
};

/// For a system with a HeadingBank, which may fly in a wind stronger than its airspeed.
[[nodiscard]] inline HeadingCheckOptions lenient_heading_check() { return {.believable_wind_share = 1.35}; }

/// Heading less course, if that is more than any wind could explain for a wing in roughly level flight.
[[nodiscard]] inline std::optional<double> gross_heading_error_rad(const Motion& motion, double airspeed_mps,
                                                                   const HeadingCheckOptions& options = {}) {
  const Eigen::Vector3d nose_n = motion.R_n_b.col(0);
  const Eigen::Vector3d& v = motion.velocity_n;
  if (airspeed_mps < kSlowestFlightMps || v.head<2>().norm() < options.least_ground_speed_share * airspeed_mps ||
      std::abs(nose_n.z()) > options.steepest_nose) {
    return std::nullopt;
  }
  if ((v - airspeed_mps * nose_n).head<2>().norm() < options.believable_wind_share * airspeed_mps) return std::nullopt;
  const double error_rad = wrap_angle(std::atan2(nose_n.y(), nose_n.x()) - std::atan2(v.y(), v.x()));
  if (std::abs(error_rad) < options.gross_error_rad) return std::nullopt;
  return error_rad;
}

/// A compass that is far out at the start leaves a heading error too large for a linear filter to mend.
class HeadingCheck {
 public:
  explicit HeadingCheck(HeadingCheckOptions options = {}) : options_(std::move(options)) {}

  /// Call at each GNSS fix. Gives the error once it has lasted a few seconds.
  [[nodiscard]] std::optional<double> lasting_error_rad(const Motion& motion, const AirDataFilter& air) {
    const std::optional<double> error_rad =
        gross_heading_error_rad(motion, air.true_airspeed_mps().at(motion.time).value_or(0), options_);
    if (!error_rad || !askew_since_) askew_since_ = motion.time;
    if (motion.time - *askew_since_ < options_.lasting) return std::nullopt;
    askew_since_.reset();
    return error_rad;
  }
  [[nodiscard]] const Eigen::Vector3d& reset_variance_rad2() const { return options_.reset_variance_rad2; }

 private:
  HeadingCheckOptions options_;
  std::optional<Time> askew_since_;
};

}  // namespace godwit
