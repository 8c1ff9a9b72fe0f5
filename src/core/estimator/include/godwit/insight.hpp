#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "godwit/samples.hpp"

// What a Navigator shows of its work, for reports and studies.
namespace godwit {

/// A point that was sought in a frame. Places are shares of the image's width and height.
struct ViewedTrack {
  Eigen::Vector2f at = Eigen::Vector2f::Zero();
  Eigen::Vector2f before = Eigen::Vector2f::Zero();  ///< In the frame that was tracked before.
  bool is_kept = false;                              ///< It was found, and fits the frame's pose.
};

/// What the odometry made of one frame.
struct TrackView {
  std::vector<ViewedTrack> tracks;
  std::optional<double> height_m;  ///< Above the ground. Empty unless the frame was tracked.
};

/// One measurement less what the filter expected of it, in the source's own unit.
struct Innovation {
  Time time{};
  std::string_view source;
  int axis = 0;
  double value = 0;
  double sigma = 0;  ///< What the filter expected of the value, with the measurement's noise.
};

using InnovationListener = std::function<void(const Innovation&)>;

}  // namespace godwit
