#include "odometry/tracking/given_tracks.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <bit>

#include "odometry/tracking/robust.hpp"

namespace godwit {

GivenTracks::GivenTracks(const Lens& lens, const CameraModel& camera, const CellGrid& grid,
                         const GroundSweepOptions& options)
    : camera_(camera),
      grid_(grid),
      options_(options),
      halvings_(std::countr_zero(std::bit_floor(static_cast<unsigned>(lens.width_px / camera.lens().width_px)))) {
  by_cell_.reserve(grid.size());
  parallaxes_px_.reserve(Scene::kMostPoints);
}

void GivenTracks::take(std::span<const TrackedPoint> points) {
  points_ = points;
  by_cell_.clear();
}

std::optional<PatchMatch> GivenTracks::match_of(const TrackedPoint& point) const {
  const PatchMatch match{to_level(point.pixel, halvings_), point.covariance_px2 / square(level_scale(halvings_))};
  const bool is_inside = match.pixel.x() >= 0 && match.pixel.y() >= 0 && match.pixel.x() < camera_.lens().width_px &&
                         match.pixel.y() < camera_.lens().height_px;
  const bool is_sound = point.id > 0 && match.covariance_px2(0, 0) > 0 &&
                        std::isnormal(match.covariance_px2.determinant()) && match.covariance_px2.determinant() > 0;
  return is_inside && is_sound ? std::optional(match) : std::nullopt;
}

// The newest has the longest way still to go.
const TrackedPoint* GivenTracks::newest_in(int cell) const {
  if (by_cell_.empty()) {
    by_cell_.resize(grid_.size());
    for (const TrackedPoint& point : points_) {
      if (const std::optional<PatchMatch> match = match_of(point)) by_cell_[grid_.cell_of(match->pixel)] = &point;
    }
  }
  return by_cell_[cell];
}

std::optional<Corner> GivenTracks::corner_in(int cell) const {
  const TrackedPoint* point = newest_in(cell);
  return point != nullptr ? std::optional(Corner{to_level(point->pixel, halvings_)}) : std::nullopt;
}

bool GivenTracks::remember(const Eigen::Vector2d& pixel, Landmark& point) const {
  if (point.given_id == 0) point.given_id = newest_in(grid_.cell_of(pixel))->id;
  return true;
}

std::optional<PatchMatch> GivenTracks::find(const Landmark& point, const PosedFrame& /*frame*/,
                                            const PointSearch& /*search*/) {
  const auto found = std::ranges::lower_bound(points_, point.given_id, {}, &TrackedPoint::id);
  return found != points_.end() && found->id == point.given_id ? match_of(*found) : std::nullopt;
}

std::optional<double> GivenTracks::rough_height_m(std::span<const Landmark> seeds, const PosedFrame& kept,
                                                  const PosedFrame& frame) {
  const Pose T_kept_c = kept.T_m_c.inverse() * frame.T_m_c;
  // Where each ray meets the ground one unit down. The two lie the step over the height apart.
  const auto foot = [&](const Eigen::Vector3d& ray) -> Eigen::Vector3d {
    return ray * depth_to_ground(ray, kept.down_c, 1);
  };
  const Eigen::Vector3d step_m = T_kept_c.t - T_kept_c.t.dot(kept.down_c) * kept.down_c;
  parallaxes_px_.clear();
  for (const Landmark& seed : seeds) {
    if (const std::optional<PatchMatch> match = find(seed, frame, {})) {
      const Eigen::Vector3d apart = foot(seed.host_ray_c) - foot(T_kept_c.R * camera_.ray(match->pixel));
      parallaxes_px_.push_back(camera_.focal_px() * apart.dot(step_m.normalized()));
    }
  }
  const double parallax_px = parallaxes_px_.empty() ? 0 : median_of(parallaxes_px_);
  if (!(parallax_px >= options_.least_parallax_px)) return std::nullopt;
  const double height_m = camera_.focal_px() * step_m.norm() / parallax_px;
  return height_m >= options_.lowest_m ? std::optional(height_m) : std::nullopt;
}

}  // namespace godwit
