#include "odometry/track_view.hpp"

#include <algorithm>
#include <utility>

#include "odometry/odometry.hpp"

namespace godwit {
namespace {

thread_local TrackView* watched_view = nullptr;

}  // namespace

TrackViewer::TrackViewer(TrackView& view) : outer_(std::exchange(watched_view, &view)) {}
TrackViewer::~TrackViewer() { watched_view = outer_; }
TrackView* TrackViewer::view() { return watched_view; }

void Odometry::show_tracks(bool is_found, TrackView& view) const {
  const Eigen::Array2d size_px(camera_.lens().width_px, camera_.lens().height_px);
  const auto share = [&](const Eigen::Vector2d& pixel) -> Eigen::Vector2f {
    return ((pixel.array() + 0.5) / size_px).cast<float>();
  };
  view.tracks.clear();
  view.height_m = is_found ? std::optional(height_) : std::nullopt;
  for (const Visible& visible : visible_) {
    if (!visible.is_tried) continue;
    const auto match = std::ranges::find(matches_, visible.point, &Match::point);
    const bool is_matched = match != matches_.end();
    const Eigen::Vector2d at = is_matched ? Eigen::Vector2d(match->observation.pixel.cast<double>()) : visible.pixel;
    const Eigen::Vector2d before = camera_.project(earlier_.T_m_c.to_local(visible.point->position_m)).value_or(at);
    view.tracks.push_back({share(at), share(before), is_found && is_matched && match->is_inlier});
  }
}

}  // namespace godwit
