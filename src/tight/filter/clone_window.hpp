#pragma once

#include <array>
#include <cstdint>

#include "odometry/mapping/scene.hpp"

namespace godwit::tight {

/// Which keyframe each of the filter's clones is of.
class CloneWindow {
 public:
  /// As many as a landmark has observations, so that the clones outlast its passage through the image.
  static constexpr int kClones = Landmark::kMostObservations;

  CloneWindow() { clear(); }

  [[nodiscard]] static int slot_of(std::int64_t keyframe) { return static_cast<int>(keyframe % kClones); }
  void add(std::int64_t keyframe) { keyframes_[slot_of(keyframe)] = keyframe; }
  void clear() { keyframes_.fill(-1); }
  [[nodiscard]] bool holds(std::int64_t keyframe) const { return keyframes_[slot_of(keyframe)] == keyframe; }

 private:
  std::array<std::int64_t, kClones> keyframes_{};
};

}  // namespace godwit::tight
