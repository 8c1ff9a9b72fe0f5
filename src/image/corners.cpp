#include "image/corners.hpp"

#include <algorithm>
#include <cmath>

namespace godwit {
namespace {

constexpr int kSearchLevel = 1;
constexpr int kCornerBlockPx = kBlockSide << kSearchLevel;
constexpr int kMostBlocks = 10;  // along the side of a cell, and one beyond

void add_to(GradientMoments& sum, const GradientMoments& part) {
  sum.xx += part.xx;
  sum.xy += part.xy;
  sum.yy += part.yy;
}

float weaker_moment(const GradientMoments& m) {
  return (m.xx + m.yy - std::sqrt((m.xx - m.yy) * (m.xx - m.yy) + 4 * m.xy * m.xy)) / 2;
}

/// (x, y) is the corner that four pixels of the working image share.
std::optional<Corner> at_finest_level(const Pyramid& frame, int x, int y, const CornerOptions& options) {
  constexpr int kBlocks = kPatchSide / kBlockSide;
  for (int level = 0; level < static_cast<int>(options.weakest_at_level.size()) && level <= frame.top_level();
       ++level) {
    const ImageView& image = frame[level];
    const int u = x >> level;
    const int v = y >> level;
    if (std::min({u, v, image.width - u, image.height - v}) < kViewSide / 2) break;
    GradientMoments sum;
    for (int row = 0; row < kBlocks; ++row) {
      std::array<GradientMoments, kBlocks> blocks;
      gradient_moments(image, u - kPatchSide / 2, v - kPatchSide / 2 + row * kBlockSide, kBlocks, blocks.data());
      for (const GradientMoments& block : blocks) add_to(sum, block);
    }
    const float strength = weaker_moment(sum) / kPatchArea;
    if (strength >= options.weakest_at_level[level]) return Corner{{x - 0.5, y - 0.5}, level, strength};
  }
  return std::nullopt;
}

}  // namespace

CellGrid::CellGrid(const Lens& lens, const CornerOptions& options) : options_(options) {
  const double side_px = std::sqrt(lens.width_px * lens.height_px / options_.wanted_cells);
  side_px_ = kCornerBlockPx * std::clamp(static_cast<int>(std::lround(side_px / kCornerBlockPx)), 2, kMostBlocks - 2);
  columns_ = (lens.width_px + side_px_ - 1) / side_px_;
  rows_ = (lens.height_px + side_px_ - 1) / side_px_;
}

int CellGrid::cell_of(const Eigen::Vector2d& pixel) const {
  return static_cast<int>(pixel.y()) / side_px_ * columns_ + static_cast<int>(pixel.x()) / side_px_;
}

std::optional<Corner> CellGrid::best_corner(const Pyramid& frame, int cell) const {
  const ImageView& image = frame[kSearchLevel];
  const int side = side_px_ / kCornerBlockPx;
  // In blocks. Each candidate is where four of them meet, so none lies on the cell's edge.
  const int left = std::max(cell % columns_ * side, 1);
  const int top = std::max(cell / columns_ * side, 1);
  const int columns = (std::min((cell % columns_ + 1) * side, (image.width - 1) / kBlockSide) - left) / 2 * 2;
  const int rows = std::min((cell / columns_ + 1) * side, (image.height - 1) / kBlockSide) - top;

  std::array<GradientMoments, kMostBlocks> upper;
  std::array<GradientMoments, kMostBlocks> lower;
  float best = 0;
  int best_x = 0;
  int best_y = 0;
  for (int row = 0; row < rows; ++row) {
    upper = lower;
    gradient_moments(image, left * kBlockSide, (top + row) * kBlockSide, columns, lower.data());
    for (int column = 1; row > 0 && column < columns; ++column) {
      GradientMoments sum = upper[column - 1];
      add_to(sum, upper[column]);
      add_to(sum, lower[column - 1]);
      add_to(sum, lower[column]);
      if (const float strength = weaker_moment(sum); strength > best) {
        best = strength;
        best_x = (left + column) * kCornerBlockPx;
        best_y = (top + row) * kCornerBlockPx;
      }
    }
  }
  return at_finest_level(frame, best_x, best_y, options_);
}

FirstView first_view(const Pyramid& frame, const Corner& corner) {
  const Eigen::Vector2d first = to_level(corner.pixel, corner.level).array() - (kViewSide - 1) / 2.0;
  return {frame[corner.level], static_cast<int>(std::lround(first.x())), static_cast<int>(std::lround(first.y()))};
}

}  // namespace godwit
