#include "odometry/tracking/patch_tracker.hpp"

#include <algorithm>

#include "image/prefetch.hpp"
#include "odometry/tracking/ground_warp.hpp"

namespace godwit {

PatchTracker::PatchTracker(const Lens& lens, const CameraModel& camera, const CellGrid& grid, const Scene& scene,
                           const OdometryOptions& options)
    : camera_(camera),
      grid_(grid),
      scene_(scene),
      wide_reach_px_(options.tracking.wide_reach_px),
      still_(camera.lens(), options.still),
      frame_(lens),
      kept_(lens),
      sparse_(camera, options.aligner),
      patch_(options.patch),
      sweep_(options.sweep) {}

std::optional<Corner> PatchTracker::corner_in(int cell) const {
  const std::optional<Corner> corner = grid_.best_corner(frame_, cell);
  return corner && !is_hidden(corner->pixel, corner->level) ? corner : std::nullopt;
}

bool PatchTracker::remember(const Eigen::Vector2d& pixel, Landmark& point) const {
  const Eigen::Vector2d at = to_level(pixel, point.level);
  const Eigen::Vector2d middle = at.array().floor() + 0.5;
  const ImageView& image = frame_[point.level];
  if (std::min({middle.x(), middle.y(), image.width - 1 - middle.x(), image.height - 1 - middle.y()}) < kViewMiddle)
    return false;
  point.view = first_view(frame_, {from_level(middle, point.level), point.level});
  point.view_keyframe = scene_.newest();
  point.view_offset_px = (at - middle).cast<float>();
  return true;
}

std::optional<PatchMatch> PatchTracker::find(const Landmark& point, const PosedFrame& frame,
                                             const PointSearch& search) {
  const Pose T_view_c = scene_.keyframe(point.view_keyframe).T_m_first().inverse() * frame.T_m_c;
  PatchWarp to_view = ground_warp(camera_, T_view_c, frame.T_m_c.to_local(point.position_m), frame.down_c, point.level);
  for (int axis = 0; axis < 2; ++axis) to_view[axis][0] = point.view_offset_px[axis];
  if (!patch_.prepare(point.view, point.level, to_view)) return std::nullopt;
  return patch_.search(frame_, search.pixel, search.reach_px, search.width_px);
}

Pose PatchTracker::rough_pose(std::span<const Eigen::Vector3d> points_m, const Pose& T_m_kept, const PosePrior& prior,
                              const Eigen::Vector3d& down_c, bool is_wide) {
  Pose T_m_c = prior.T_m_c;
  const int top = is_wide ? frame_.top_level() : SparseAligner::kFinestLevel;
  for (int level = top; level >= SparseAligner::kFinestLevel; --level) {
    sparse_.prepare(kept_, T_m_kept, T_m_c, down_c, points_m, level);
    if (is_wide && level == top) T_m_c = sparse_.search(frame_, T_m_c, wide_reach_px_);
    T_m_c = sparse_.refine(frame_, T_m_c, prior);
  }
  return T_m_c;
}

std::optional<double> PatchTracker::rough_height_m(std::span<const Landmark> seeds, const PosedFrame& kept,
                                                   const PosedFrame& frame) {
  return sweep_.height_m(sparse_, camera_, seeds, kept_, kept, frame_, frame);
}

// It has rarely stayed in the cache since the last frame.
void PatchTracker::prefetch_for(const Landmark& point, const Eigen::Vector2d& pixel) const {
  __builtin_prefetch(&point.view_keyframe);
  __builtin_prefetch(&point.depth);
  // The patch seldom reaches the view's outer rows.
  prefetch(std::span(point.view.pairs).subspan<8 * kViewSide, 2 * kViewSide*(kViewSide - 8)>());
  const ImageView& image = frame_[point.level];
  const Eigen::Vector2i middle = to_level(pixel, point.level).cast<int>();
  for (int y = std::max(middle.y() - kPatchSide / 2, 0); y <= std::min(middle.y() + kPatchSide / 2, image.height - 1);
       ++y) {
    __builtin_prefetch(image.at(middle.x(), y));
  }
}

}  // namespace godwit
