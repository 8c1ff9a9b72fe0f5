#pragma once

#include "odometry/odometry_options.hpp"
#include "odometry/tracking/tracker.hpp"

namespace godwit {

/// Finds points in pictures, each by a patch of an earlier view of it.
class PatchTracker final : public Tracker {
 public:
  /// `lens` is the camera's own. The next three must outlive the tracker.
  PatchTracker(const Lens& lens, const CameraModel& camera, const CellGrid& grid, const Scene& scene,
               const OdometryOptions& options);

  void take(const ImageView& image) { frame_.build(image); }

  [[nodiscard]] std::optional<Corner> corner_in(int cell) const override;
  bool remember(const Eigen::Vector2d& pixel, Landmark& point) const override;
  [[nodiscard]] std::optional<PatchMatch> find(const Landmark& point, const PosedFrame& frame,
                                               const PointSearch& search) override;
  [[nodiscard]] Pose rough_pose(std::span<const Eigen::Vector3d> points_m, const Pose& T_m_kept, const PosePrior& prior,
                                const Eigen::Vector3d& down_c, bool is_wide) override;
  [[nodiscard]] std::optional<double> rough_height_m(std::span<const Landmark> seeds, const PosedFrame& kept,
                                                     const PosedFrame& frame) override;

  void keep_frame() override { std::swap(frame_, kept_); }
  void note_keyframe() override { still_.add(frame_); }
  /// The middle of a patch decides where it is found.
  [[nodiscard]] bool is_hidden(const Eigen::Vector2d& pixel, int level) const override {
    return still_.touches(pixel, kPatchSide / 3.0 * level_scale(level));
  }
  void prefetch_for(const Landmark& point, const Eigen::Vector2d& pixel) const override;

 private:
  const CameraModel& camera_;
  const CellGrid& grid_;
  const Scene& scene_;
  int wide_reach_px_;
  StillMask still_;
  Pyramid frame_;
  Pyramid kept_;
  SparseAligner sparse_;
  PatchAligner patch_;
  GroundSweep sweep_;
};

}  // namespace godwit
