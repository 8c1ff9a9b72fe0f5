#pragma once

#include <cmath>
#include <optional>

#include "inertial/air_data_filter.hpp"
#include "inertial/motion_history.hpp"

namespace godwit {

/// Heading less course, if that is more than any wind could explain for a wing in roughly level flight.
[[nodiscard]] inline std::optional<double> gross_heading_error_rad(const Motion& motion, double airspeed_mps) {
  const Eigen::Vector3d nose_n = motion.R_n_b.col(0);
  const Eigen::Vector3d& v = motion.velocity_n;
  if (airspeed_mps < kSlowestFlightMps || v.head<2>().norm() < 0.7 * airspeed_mps || std::abs(nose_n.z()) > 0.7) {
    return std::nullopt;
  }
  const double error_rad = wrap_angle(std::atan2(nose_n.y(), nose_n.x()) - std::atan2(v.y(), v.x()));
  if (std::abs(error_rad) < radians(65)) return std::nullopt;
  return error_rad;
}

/// A compass that is far out at the start leaves a heading error too large for a linear filter to mend.
class HeadingCheck {
 public:
  /// Call at each GNSS fix. Gives the error once it has lasted a few seconds.
  [[nodiscard]] std::optional<double> lasting_error_rad(const Motion& motion, const AirDataFilter& air) {
    const std::optional<double> error_rad =
        gross_heading_error_rad(motion, air.true_airspeed_mps().at(motion.time).value_or(0));
    if (!error_rad || !askew_since_) askew_since_ = motion.time;
    if (motion.time - *askew_since_ < std::chrono::seconds(3)) return std::nullopt;
    askew_since_.reset();
    return error_rad;
  }

 private:
  std::optional<Time> askew_since_;
};

}  // namespace godwit
