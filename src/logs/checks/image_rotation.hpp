#pragma once

#include <memory>
#include <optional>

#include "godwit/lens.hpp"
#include "logs/video/frames.hpp"

namespace godwit {

/// How the camera seems to turn between two frames. Flying over the ground adds a slowly changing bias.
struct ImageTurn {
  TimeSpan span;
  Eigen::Vector3d rotation_c = Eigen::Vector3d::Zero();
};

/// A quick measure of rotation from the shifts of a dozen tiles, good enough to compare with a gyro.
class ImageRotationMeter {
 public:
  explicit ImageRotationMeter(const Lens& lens);
  ~ImageRotationMeter();

  /// The turn since the frame before. Empty for the first frame, and where the tiles do not agree.
  [[nodiscard]] std::optional<ImageTurn> add(const Frame& frame);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace godwit
