#pragma once

#include <optional>

#include "image/pyramid.hpp"

namespace godwit {

struct CornerOptions {
  /// One point to a cell: enough to average the ground's relief, and few enough for a keyframe's time.
  double wanted_cells = 340;
  /// In squared grey levels a pixel: twice the gradient that a noise of 3 grey levels gives at full size, and so on
  /// down the pyramid.
  std::array<float, 4> weakest_at_level = {9, 4, 1.5F, 1.2F};
};

/// A place where a patch can be aligned in both directions.
struct Corner {
  Eigen::Vector2d pixel;
  int level = 0;       // the finest at which the texture stands above the noise
  float strength = 0;  // the mean squared gradient in the weaker direction, at that level
};

/// Square cells over the working image, each of which should hold one point.
class CellGrid {
 public:
  explicit CellGrid(const Lens& lens, const CornerOptions& options = {});

  [[nodiscard]] int size() const { return columns_ * rows_; }
  [[nodiscard]] int side_px() const { return side_px_; }
  [[nodiscard]] int cell_of(const Eigen::Vector2d& pixel) const;
  /// One number for each 3 by 3 cells, below size().
  [[nodiscard]] int group_of(int cell) const { return cell / columns_ / 3 * columns_ + cell % columns_ / 3; }

  [[nodiscard]] std::optional<Corner> best_corner(const Pyramid& frame, int cell) const;

 private:
  CornerOptions options_;
  int side_px_;
  int columns_;
  int rows_;
};

[[nodiscard]] FirstView first_view(const Pyramid& frame, const Corner& corner);

}  // namespace godwit
