#include "odometry/mapping/scene.hpp"

namespace godwit {

void Scene::clear() {
  first_ = next_;
  points_.clear();
}

void Scene::add(const Keyframe& keyframe) {
  keyframes_[next_++ % kKeyframes] = keyframe;
  // Past this mark, points out of sight make room for new ones.
  const bool is_crowded = points_.size() > kMostPoints * 3 / 4;
  for (std::size_t i = 0; i < points_.size();) {
    const Landmark& point = points_[i];
    const std::int64_t last_seen = point.is_triangulated() ? point.seen().back().keyframe : point.host;
    if (point.is_dead || point.host < oldest() || (is_crowded && last_seen < newest() - 4)) {
      points_[i] = points_.back();
      points_.pop_back();
    } else {
      ++i;
    }
  }
}

Landmark* Scene::add_point() { return points_.size() < kMostPoints ? &points_.emplace_back() : nullptr; }

}  // namespace godwit
