#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "godwit/lens.hpp"
#include "logs/video/frames.hpp"

namespace godwit {

inline constexpr int kTurnTiles = 12;

/// From the picture's middle, in halves of its width.
struct TileShift {
  int tile = 0;
  Eigen::Vector2d place;
  Eigen::Vector2d shift;
};

/// How the camera seems to turn between two frames. Flying over the ground adds a slowly changing bias.
struct ImageTurn {
  TimeSpan span;
  Eigen::Vector3d rotation_c = Eigen::Vector3d::Zero();
  std::vector<TileShift> tiles;  ///< What that was made from, which depends on no lens.
};

/// A quick measure of rotation from the shifts of a dozen tiles, good enough to compare with a gyro.
class ImageRotationMeter {
 public:
  explicit ImageRotationMeter(const Lens& lens);
  ~ImageRotationMeter();

  /// The turn since the frame before. Empty for the first frame, and where the tiles do not agree.
  [[nodiscard]] std::optional<ImageTurn> add(const Frame& frame);
  /// Of the last two frames, whether or not they agree on a turn.
  [[nodiscard]] const std::vector<TileShift>& shifts() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace godwit
