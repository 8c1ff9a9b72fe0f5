#include <algorithm>

#include "odometry/odometry.hpp"

namespace godwit {

TrackView Odometry::view() const {
  const Eigen::Array2d size_px(camera_.lens().width_px, camera_.lens().height_px);
  const auto share = [&](const Eigen::Vector2d& pixel) -> Eigen::Vector2f {
    return ((pixel.array() + 0.5) / size_px).cast<float>();
  };
  TrackView view{.height_m = is_found_ ? std::optional(height_) : std::nullopt};
  for (const Visible& visible : visible_) {
    if (!visible.is_tried) continue;
    const auto match = std::ranges::find(matches_, visible.point, &Match::point);
    const bool is_matched = match != matches_.end();
    const Eigen::Vector2d at = is_matched ? Eigen::Vector2d(match->observation.pixel.cast<double>()) : visible.pixel;
    const Eigen::Vector2d before = camera_.project(T_m_before_.to_local(visible.point->position_m)).value_or(at);
    view.tracks.push_back({share(at), share(before), is_found_ && is_matched && match->is_inlier});
  }
  return view;
}

}  // namespace godwit
