#include "jobs/calibrate/manoeuvres.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/geometry/so3.hpp"

namespace godwit {

void Manoeuvres::add(const Estimate& estimate, bool is_seeing) {
  const std::optional<Estimate> last = std::exchange(last_, estimate);
  if (!last || estimate.aiding != Aiding::kGnss || estimate.resets != last->resets) return;
  const EulerAngles before = to_euler(last->R_n_b);
  const EulerAngles now = to_euler(estimate.R_n_b);
  heading_rad_ += wrap_angle(now.yaw_rad - before.yaw_rad);
  leftmost_rad_ = std::min(leftmost_rad_, heading_rad_);
  rightmost_rad_ = std::max(rightmost_rad_, heading_rad_);
  left_turn_rad_ = std::max(left_turn_rad_, rightmost_rad_ - heading_rad_);
  right_turn_rad_ = std::max(right_turn_rad_, heading_rad_ - leftmost_rad_);
  if (!is_seeing) return;
  rolled_rad_ += std::abs(wrap_angle(now.roll_rad - before.roll_rad));
  seeing_s_ += to_seconds(estimate.time - last->time);
}

std::vector<std::string> Manoeuvres::missing(bool has_camera) const {
  constexpr double kLeastTurnRad = radians(90);
  constexpr double kLeastRolledRad = radians(60);  // as rolling into two turns and out of them gives
  constexpr double kLeastSeeingS = 60;
  std::vector<std::string> advice;
  for (const auto& [side, turn_rad] : {std::pair("left", left_turn_rad_), std::pair("right", right_turn_rad_)}) {
    if (turn_rad >= kLeastTurnRad) continue;
    advice.push_back(fmt::format(
        "A turn to the {} was missing: the largest with GNSS was {:.0f} degrees. Turn by 90 or more each way, which "
        "tells the compass's bias and the airspeed's scale from the wind{}.",
        side, degrees(turn_rad), has_camera ? ", and the camera's mount from its lens" : ""));
  }
  if (has_camera && rolled_rad_ < kLeastRolledRad) {
    advice.emplace_back(
        "Rolling was missing. Rock the wings a few times, which shows the camera's delay and the shutter's readout.");
  }
  if (has_camera && seeing_s_ < kLeastSeeingS) {
    advice.push_back(fmt::format(
        "The camera saw the ground for only {:.0f} s with GNSS. Fly for a minute or more, so that points cross the "
        "whole image and show its distortion.",
        seeing_s_));
  }
  return advice;
}

}  // namespace godwit
