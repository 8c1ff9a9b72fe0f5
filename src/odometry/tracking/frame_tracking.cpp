#include <algorithm>

#include "odometry/odometry.hpp"

// The pose of one frame: sparse alignment to the frame before, patch alignment, then refinement.
namespace godwit {
namespace {

// Points lie pages apart, where the processor does not fetch ahead by itself.
constexpr std::ptrdiff_t kPointsAhead = 12;

/// Long tracks first, since their depths are surest.
int rank_of(const Landmark& point) { return std::min(point.observation_count, 6) - 2 * point.level - 3 * point.misses; }

}  // namespace

[[gnu::flatten]] void Odometry::list_visible(const Pose& T_m_c, bool is_thorough) {
  visible_.clear();
  std::ranges::fill(cell_holders_, -1);
  const std::span<Landmark> points = scene_.points();
  for (Landmark& point : points) {
    if (&points.back() - &point >= kPointsAhead) __builtin_prefetch(&point + kPointsAhead);
    if (point.is_dead || point.is_retired || !(is_thorough || point.is_in_view)) continue;
    const double margin_px = (kPatchSide / 2.0 + 1) * level_scale(point.level);
    const std::optional<Eigen::Vector2d> pixel = camera_.project(T_m_c.to_local(point.position_m), margin_px);
    if (!pixel || tracker_->is_hidden(*pixel, point.level)) continue;
    const int cell = grid_.cell_of(*pixel);
    int& leader = cell_holders_[grid_.group_of(cell)];
    const auto standing = [](const Landmark& p) { return std::pair(p.is_triangulated(), rank_of(p)); };
    if (leader < 0 || standing(point) > standing(*visible_[leader].point)) leader = static_cast<int>(visible_.size());
    visible_.push_back({&point, *pixel, cell, false, false});
  }
  for (const int leader : cell_holders_) {
    if (leader >= 0) visible_[leader].is_leader = true;
  }
}

Pose Odometry::rough_pose(const FrameGuess& guess, const PosePrior& prior, bool is_wide) {
  points_m_.clear();
  const std::size_t every =
      visible_.size() / (is_wide ? SparseAligner::kMostPatches : options_.tracking.enough_matches) + 1;
  for (std::size_t i = 0; i < visible_.size(); i += every) points_m_.push_back(visible_[i].point->position_m);
  return tracker_->rough_pose(points_m_, earlier_.T_m_c, prior, guess.down_c, is_wide);
}

void Odometry::match_where(const PosedFrame& frame, double radius_px, bool (*is_wanted)(const Visible&)) {
  const auto is_due = [&](const Visible& visible) { return !visible.is_tried && is_wanted(visible); };
  for (auto next = std::ranges::find_if(visible_, is_due); next != visible_.end();) {
    Visible& visible = *next;
    next = std::find_if(next + 1, visible_.end(), is_due);
    if (next != visible_.end()) tracker_->prefetch_for(*next->point, next->pixel);
    visible.is_tried = true;
    if (const std::optional<Match> match = matcher_.match(*tracker_, *visible.point, frame, radius_px))
      matches_.push_back(*match);
  }
}

bool Odometry::find_pose(const FrameGuess& guess, const PosePrior& prior, bool is_wide) {
  list_visible(prior.T_m_c, is_wide);
  const PosedFrame frame{rough_pose(guess, prior, is_wide), guess.down_c, motion_};
  if (is_wide) list_visible(frame.T_m_c, true);

  const double radius_px = is_wide ? options_.tracking.wide_radius_px : 0;
  matches_.clear();
  match_where(frame, radius_px, [](const Visible& v) { return v.is_leader && v.point->is_triangulated(); });
  if (is_wide || matches_.size() < options_.tracking.enough_matches) {
    match_where(frame, radius_px, [](const Visible& v) { return v.point->is_triangulated(); });
  }
  if (matches_.size() < options_.tracking.enough_matches)
    match_where(frame, radius_px, [](const Visible&) { return true; });

  const PoseFit fit = refiner_.refine(matches_, frame.T_m_c, prior);
  const bool is_found = fit.inliers >= options_.tracking.fewest_inliers &&
                        fit.variance < square(options_.tracking.worst_residual_px / options_.tracking.typical_sigma_px);
  if (is_found) fit_ = fit;
  return is_found;
}

}  // namespace godwit
