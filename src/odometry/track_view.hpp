#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

namespace godwit {

/// A point that was sought in a frame. Places are shares of the image's width and height.
struct ViewedTrack {
  Eigen::Vector2f at = Eigen::Vector2f::Zero();
  Eigen::Vector2f before = Eigen::Vector2f::Zero();  // in the frame that was tracked last
  bool is_kept = false;                              // it was found, and fits the frame's pose
};

/// What the odometry made of one frame.
struct TrackView {
  std::vector<ViewedTrack> tracks;
  std::optional<double> height_m;  // above the ground; empty unless the frame was tracked
};

/// While one lives, an odometry on the same thread shows it each frame's tracks. So a report can look into any system
/// with no part in the public interface. Nothing flows back.
class TrackViewer {
 public:
  explicit TrackViewer(TrackView& view);
  TrackViewer(const TrackViewer&) = delete;
  TrackViewer& operator=(const TrackViewer&) = delete;
  ~TrackViewer();

  /// Null while nobody looks.
  [[nodiscard]] static TrackView* view();

 private:
  TrackView* outer_;
};

}  // namespace godwit
