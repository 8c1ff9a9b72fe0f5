#pragma once

#include <vector>

#include "odometry/mapping/ground_sweep.hpp"
#include "odometry/tracking/tracker.hpp"

namespace godwit {

/// Hands on points that were tracked elsewhere, which it knows by their ids.
class GivenTracks final : public Tracker {
 public:
  /// `lens` is the camera's own. The next two must outlive the tracker.
  GivenTracks(const Lens& lens, const CameraModel& camera, const CellGrid& grid, const GroundSweepOptions& options);

  /// They must last until the next call.
  void take(std::span<const TrackedPoint> points);

  [[nodiscard]] std::optional<Corner> corner_in(int cell) const override;
  bool remember(const Eigen::Vector2d& pixel, Landmark& point) const override;
  [[nodiscard]] std::optional<PatchMatch> find(const Landmark& point, const PosedFrame& frame,
                                               const PointSearch& search) override;
  [[nodiscard]] std::optional<double> rough_height_m(std::span<const Landmark> seeds, const PosedFrame& kept,
                                                     const PosedFrame& frame) override;

 private:
  /// In the working image. Empty if it lies outside, or its covariance is none.
  [[nodiscard]] std::optional<PatchMatch> match_of(const TrackedPoint& point) const;
  [[nodiscard]] const TrackedPoint* newest_in(int cell) const;

  const CameraModel& camera_;
  const CellGrid& grid_;
  GroundSweepOptions options_;
  int halvings_;  // from the camera's image to the working one
  std::span<const TrackedPoint> points_;
  mutable std::vector<const TrackedPoint*> by_cell_;  // empty until this frame is asked for a corner
  std::vector<double> parallaxes_px_;
};

}  // namespace godwit
