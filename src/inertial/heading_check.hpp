#pragma once

#include <cmath>
#include <optional>

#include "inertial/air_data_filter.hpp"
#include "inertial/motion_history.hpp"

namespace godwit {

/// How long a gross heading error must last before it is believed.
inline constexpr double kAskewForS = 3;

/// Heading less course, if that is more than any wind could explain for a wing in roughly level flight.
[[nodiscard]] inline std::optional<double> gross_heading_error_rad(const Motion& motion, const AirDataFilter& air) {
  const double airspeed_mps = air.true_airspeed_mps().at(motion.time).value_or(0);
  const Eigen::Vector3d nose_n = motion.R_n_b.col(0);
  const Eigen::Vector3d& v = motion.velocity_n;
  if (airspeed_mps < kSlowestFlightMps || v.head<2>().norm() < 0.7 * airspeed_mps || std::abs(nose_n.z()) > 0.7) {
    return std::nullopt;
  }
  const double error_rad = wrap_angle(std::atan2(nose_n.y(), nose_n.x()) - std::atan2(v.y(), v.x()));
  if (std::abs(error_rad) < radians(65)) return std::nullopt;
  return error_rad;
}

}  // namespace godwit
