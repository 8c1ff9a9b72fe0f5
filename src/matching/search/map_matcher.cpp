#include "matching/search/map_matcher.hpp"

#include <algorithm>
#include <cmath>

namespace godwit {

void MapMatcher::begin(const GroundView& view, const Map& map, const ViewGuess& guess, double reach_m) {
  view_ = &view;
  guess_ = guess;
  window_ = view.window_if(guess);
  const int least_px = view.is_strip() ? options_.shortest_strip_reach_px : options_.shortest_reach_px;
  reach_px_ =
      2 * static_cast<int>(std::clamp<double>(reach_m / window_.pixel_m, least_px, options_.longest_reach_px) / 2);
  map_edges_.begin(map, window_.around({0, 0}, reach_px_ + options_.block_reach_px), kind());
  stage_ = Stage::kViewEdges;
  fix_.reset();
  blocks_.clear();
}

bool MapMatcher::step() {
  switch (stage_) {
    case Stage::kViewEdges:
      view_edges_.find_edges({view_->picture().pixels, static_cast<std::size_t>(window_.width * window_.height)},
                             window_.width, kind());
      if (!view_->is_strip()) coarse_view_.pool(view_edges_);
      (view_->is_strip() ? view_edges_ : coarse_view_).remove_mean();
      stage_ = Stage::kMapEdges;
      break;
    case Stage::kMapEdges:
      if (!map_edges_.step()) break;
      view_->is_strip() ? search_.begin(view_edges_, map_edges_.fine(), reach_px_)
                        : search_.begin(coarse_view_, map_edges_.coarse(), reach_px_ / 2);
      stage_ = Stage::kSearch;
      break;
    case Stage::kSearch:
      for (int work = 0; work < options_.products_per_step && stage_ == Stage::kSearch; work += search_.row_work()) {
        if (search_.score_next_row()) stage_ = Stage::kBlocks;
      }
      break;
    case Stage::kBlocks:
      measure();
      return true;
  }
  return false;
}

void MapMatcher::measure() {
  const Peak peak = search_.peak();
  if (!peak.is_clear()) return;
  const std::optional<BlockFit> found = view_->is_strip() ? fit_strip(peak) : fit_blocks(peak);
  if (!found) return;
  const BlockFit& fit = *found;
  const LocalEarth earth(window_.centre);
  const auto on_map = [&](const Eigen::Vector2d& pixel) {
    const Eigen::Vector2d ne = window_.offset_ne(pixel + fit.shift_at(pixel));
    return earth.moved({ne.x(), ne.y(), 0});
  };
  const ViewGuess guess = view_->centred_at(on_map(window_.middle_px()), guess_.turn_rad + std::arg(1.0 + fit.slope),
                                            guess_.scale * std::abs(1.0 + fit.slope));
  // The mean of the blocks' points, as the relief under their middle may be another.
  Eigen::Vector3d point_c = view_->is_strip() ? view_->point_c(fit.middle_px) : Eigen::Vector3d::Zero();
  for (const BlockMatch& block : blocks_)
    point_c += view_->point_c(block.middle_px) / static_cast<double>(blocks_.size());
  fix_ = {guess.scale * point_c, to_ecef(on_map(fit.middle_px)),
          square(window_.pixel_m) * (fit.variance_px2 + square(options_.least_error_px)), guess, peak.sigmas};
}

// A lone landmark can look like another. Parts of the view that each find the same place cannot.
std::optional<BlockFit> MapMatcher::fit_blocks(const Peak& peak) {
  const int block_px = std::max(static_cast<int>(options_.block_share * std::max(window_.width, window_.height)), 16);
  const int tried = match_blocks(view_edges_, map_edges_.fine(), 2 * peak.shift_px, block_px, block_px,
                                 options_.block_reach_px, blocks_);
  BlockFit fit = keep_agreeing(blocks_);
  const auto count = static_cast<double>(blocks_.size());
  if (count < std::max(options_.fewest_blocks, options_.least_agreeing_share * tried)) return std::nullopt;
  fit.variance_px2 /= count;
  return fit;
}

std::optional<BlockFit> MapMatcher::fit_strip(const Peak& peak) const {
  std::optional<BlockFit> fit = fit_rigidly(view_edges_, map_edges_.fine(), peak.shift_px, GroundView::kStripBlockPx);
  if (fit) fit->variance_px2 = square(options_.peak_width_px / peak.sigmas);
  return fit;
}

}  // namespace godwit
