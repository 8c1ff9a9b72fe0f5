#include <algorithm>
#include <cmath>

#include "odometry/odometry.hpp"
#include "odometry/tracking/robust.hpp"

// Seeds, their depths, and keyframes.
namespace godwit {

bool Odometry::aim(Landmark& point, double depth) const {
  const std::optional<Eigen::Vector2d> normalised = camera_.normalised_of(point.host_pixel, point.host_ray_c.head<2>());
  if (!normalised) return false;
  const Keyframe& host = scene_.keyframe(point.host);
  point.host_ray_c.head<2>() =
      *normalised - camera_.shutter_shift(point.host_pixel, depth * normalised->homogeneous(), host.motion);
  point.host_ray_c += (point.host_origin_c - point.host_origin_c.z() * point.host_ray_c) / depth;
  return true;
}

void Odometry::add_observation(Landmark& point, Observation observation) {
  if (point.observation_count == 0) {
    const Keyframe& host = scene_.keyframe(point.host);
    const double depth = 1 / point.depth.inverse_depth();
    if (camera_.readout_s() != 0 || host.frames > 1) aim(point, depth);
    const Eigen::Vector2d pixel =
        host.frames > 1 ? exposed_pixel(camera_, depth * point.host_ray_c, host.motion) : point.host_pixel;
    // The noise of the first view is in the next match, and so counts as an error of the first observation.
    point.observations[point.observation_count++] = {point.host_ray_c.head<2>(), observation.whitening, point.host,
                                                     pixel.cast<float>()};
  }
  if (point.observation_count == Landmark::kMostObservations) {
    std::shift_left(point.observations.begin() + 1, point.observations.end(), 1);
    --point.observation_count;
  }
  observation.keyframe = scene_.newest();
  point.observations[point.observation_count++] = observation;
}

void Odometry::update_seeds(const FrameGuess& guess) {
  const PosedFrame frame{fit_.T_m_c, guess.down_c, motion_};
  int count = 0;
  for (const Visible& visible : visible_) {
    Landmark& seed = *visible.point;
    if (seed.is_triangulated()) continue;
    const double parallax_px = matcher_.parallax_px(seed, frame.T_m_c);
    if (parallax_px <
        std::max(options_.mapping.first_parallax_px, options_.mapping.parallax_growth * seed.measured_parallax_px))
      continue;
    if (const std::optional<Match> match = matcher_.match(*tracker_, seed, frame, 0)) {
      matcher_.measure_depth(*match, frame.T_m_c, fit_.variance);
    } else {
      seed.depth.miss();
      seed.measured_parallax_px = parallax_px / 2;
    }
    seed.is_dead = seed.depth.true_share() < options_.mapping.least_true_share;
    if (++count == options_.mapping.most_seeds_per_frame) break;
  }
}

double Odometry::keyframe_spacing_m() const {
  const Lens& lens = camera_.lens();
  const double footprint =
      height_ * std::min({lens.width_px / lens.fx_px, lens.height_px / lens.fy_px, options_.mapping.widest_footprint});
  return options_.mapping.keyframe_spacing * footprint;
}

bool Odometry::wants_keyframe() const {
  return (fit_.T_m_c.t - scene_.keyframe(scene_.newest()).T_m_c.t).norm() > keyframe_spacing_m() ||
         static_cast<double>(visible_.size()) <
             options_.mapping.least_kept_share * static_cast<double>(visible_at_keyframe_);
}

void Odometry::add_keyframe(const FrameGuess& guess, const PosePrior& prior) {
  tracker_->note_keyframe();
  // This moves points about, so the frame is matched anew, now from a refined pose.
  scene_.add({guess.time, fit_.T_m_c, guess.T_d_c, motion_});
  list_visible(fit_.T_m_c, true);
  matches_.clear();
  match_where({fit_.T_m_c, guess.down_c, motion_}, 0, [](const Visible&) { return true; });
  if (guess.sigmas) gate_.drop_moving(matches_, scene_, *guess.sigmas);
  fit_ = refiner_.refine(matches_, fit_.T_m_c, prior);
  scene_.keyframe(scene_.newest()).T_m_c = fit_.T_m_c;
  keyframe_variance_ = fit_.variance;

  for (Landmark& point : scene_.points()) point.is_in_view = false;
  for (const Visible& visible : visible_) {
    visible.point->is_in_view = true;
    ++visible.point->misses;
  }
  for (const Match& match : matches_) {
    Landmark& point = *match.point;
    if (!match.is_inlier) continue;
    point.misses = 0;
    if (!point.is_triangulated()) {
      if (matcher_.parallax_px(point, fit_.T_m_c) < options_.mapping.triangulation_parallax_px) continue;
      matcher_.measure_depth(match, fit_.T_m_c, fit_.variance);
    }
    add_observation(point, match.observation);
    // Over trees, roofs and slopes a patch holds more than one depth. Set against one view for long, it would hold to
    // their mean at first and then to one of them, which passes for a change of speed.
    tracker_->remember(match.observation.pixel.cast<double>(), point);
  }

  adjuster_.adjust(scene_, options_.is_as_published ? 0 : BundleAdjuster::kFreeKeyframes);
  fit_.T_m_c = scene_.keyframe(scene_.newest()).T_m_c;
  for (Landmark& point : scene_.points()) {
    if (point.is_triangulated()) {
      // One that is no longer found keeps its observations, but gives up its cell.
      point.is_retired = point.is_retired || point.misses >= options_.mapping.most_misses;
    } else {
      point.is_dead = point.is_dead || point.misses > 0;
      scene_.place(point);
    }
  }
  measure_ground(guess.down_c);
  add_seeds(guess.down_c);
}

void Odometry::measure_ground(const Eigen::Vector3d& down_c) {
  values_.clear();
  for (const Match& match : matches_) {
    if (match.point->is_triangulated()) values_.push_back(down_c.dot(fit_.T_m_c.to_local(match.point->position_m)));
  }
  if (values_.size() < 5 || !(median_of(values_) > 0)) return;
  height_ = median_of(values_);
  for (double& value : values_) value = std::abs(value / height_ - 1);
  depth_sigma_share_ = std::clamp(3 * median_of(values_), options_.mapping.least_depth_sigma_share,
                                  options_.mapping.most_depth_sigma_share);
}

void Odometry::reset_depth(Landmark& seed, const Eigen::Vector3d& down_c) const {
  const double inverse_depth = 1 / depth_to_ground(seed.host_ray_c, down_c, height_);
  seed.depth = DepthFilter(inverse_depth, depth_sigma_share_ * inverse_depth);
  scene_.place(seed);
}

void Odometry::add_seeds(const Eigen::Vector3d& down_c) {
  std::ranges::fill(cell_holders_, 0);
  visible_at_keyframe_ = 0;
  for (const Visible& visible : visible_) {
    if (visible.point->is_dead || visible.point->is_retired) continue;
    cell_holders_[visible.cell] = 1;
    ++visible_at_keyframe_;
  }
  // Points drift across the cells. An empty one may border on a point, whose patch a new one must not share.
  const auto is_beside_a_point = [this](const Eigen::Vector2d& pixel) {
    return std::ranges::any_of(visible_, [&](const Visible& visible) {
      return (visible.pixel - pixel).cwiseAbs().maxCoeff() < grid_.side_px() / 2.0 && !visible.point->is_dead &&
             !visible.point->is_retired;
    });
  };
  for (int cell = 0; cell < grid_.size(); ++cell) {
    if (cell_holders_[cell] != 0) continue;
    const std::optional<Corner> corner = tracker_->corner_in(cell);
    if (!corner || is_beside_a_point(corner->pixel)) continue;
    const Eigen::Vector3d ray_c = camera_.ray(corner->pixel);
    if (ray_c.dot(down_c) < options_.mapping.least_steepness * ray_c.norm() || ray_c.squaredNorm() > 10) continue;
    Landmark* seed = scene_.add_point();
    if (seed == nullptr) return;
    seed->host = scene_.newest();
    seed->host_ray_c = ray_c;
    seed->host_pixel = corner->pixel;
    seed->level = corner->level;
    seed->is_dead = !aim(*seed, depth_to_ground(ray_c, down_c, height_)) || !tracker_->remember(corner->pixel, *seed);
    if (seed->is_dead) continue;
    reset_depth(*seed, down_c);
    ++visible_at_keyframe_;
  }
}

}  // namespace godwit
