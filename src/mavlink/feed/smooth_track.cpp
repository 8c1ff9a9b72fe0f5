#include "mavlink/feed/smooth_track.hpp"

#include <cmath>
#include <utility>

#include "core/earth/ellipsoid.hpp"

namespace godwit {

PositionReport SmoothTrack::follow(PositionReport report) {
  // Together they keep the added velocity within 2 m/s, which both autopilots' gates pass.
  constexpr double kPayOutS = 2;
  constexpr double kLargestDebtM = 4;
  constexpr double kLongestStepS = 1;
  Estimate& estimate = report.estimate;
  const bool was_reset = std::exchange(filter_resets_, estimate.resets) != estimate.resets;
  if (last_) {
    const double dt_s = to_seconds(estimate.time - last_->time);
    const Geodetic reached = LocalEarth(last_->position).moved(dt_s * last_->velocity_n);
    Eigen::Vector3d debt_n = LocalEarth(reached).step_to(estimate.position);
    debt_n.z() = 0;  // no autopilot is to take the height
    if (dt_s > kLongestStepS || debt_n.norm() > kLargestDebtM || was_reset) {
      ++jumps_;
    } else {
      estimate.position = {reached.lat_rad, reached.lon_rad, estimate.position.alt_m};
      estimate.velocity_n += debt_n / kPayOutS;
      report.sigma_horizontal_m = std::hypot(report.sigma_horizontal_m, debt_n.norm() / 2);
    }
  }
  estimate.resets = jumps_;
  last_ = estimate;
  return report;
}

}  // namespace godwit
