#include "tight/sources/map/ground_sight.hpp"

#include <cmath>
#include <utility>

#include "odometry/frame_guess.hpp"

namespace godwit::tight {
namespace {

/// Takes the odometry's lengths to metres, by the longest step which both it and the clones know.
std::optional<double> scene_scale(const Scene& scene, const CloneWindow& clones, const Msckf& filter) {
  const std::int64_t newest = scene.newest() - (clones.holds(scene.newest()) ? 0 : 1);
  if (newest <= scene.first() || !clones.holds(newest)) return std::nullopt;
  for (std::int64_t id = std::max(scene.first(), newest - CloneWindow::kClones / 2); id < newest; ++id) {
    if (!clones.holds(id)) continue;
    const double length_m =
        (filter.cloned(CloneWindow::slot_of(newest)).t - filter.cloned(CloneWindow::slot_of(id)).t).norm();
    return length_m / (scene.keyframe(newest).T_m_c.t - scene.keyframe(id).T_m_c.t).norm();
  }
  return std::nullopt;
}

}  // namespace

GroundSight::GroundSight(const Setup& setup, const GroundSightOptions& options)
    : options_(options),
      pyramid_(setup.config.camera->lens),
      still_(working_lens(setup.config.camera->lens)),
      strip_(options.strip),
      started_at_(setup.start.imu.time),
      ticked_at_(started_at_),
      ticked_place_(setup.start.position) {
  points_c_.reserve(Scene::kMostPoints);
}

void GroundSight::on_tick(const Tick& tick, Context& context) {
  const Motion& motion = context.filter.motion();
  vision_miss_ /= 1 + tick.dt_s / options_.miss_lasts_s;
  flown_m_ += tick.dt_s * motion.velocity_n.head<2>().norm();
  const Eigen::Vector2d step_ne =
      tick.dt_s / 2 * (std::exchange(velocity_ne_, motion.velocity_n.head<2>()) + motion.velocity_n.head<2>());
  travelled_ne_ += step_ne;
  // A cold start learns the wind as it flies, and corrects the position by what that has cost since the start.
  const Eigen::Vector2d corrected_ne =
      LocalEarth(std::exchange(ticked_place_, motion.position)).step_to(motion.position).head<2>() - step_ne;
  if (context.situation.lost_on && !std::exchange(has_jumped_, false))
    strip_.drift(corrected_ne / to_seconds(motion.time - started_at_), motion.time);
  ticked_at_ = motion.time;
  unseen_s_ = tick.is_velocity_measured ? 0 : unseen_s_ + tick.dt_s;
  if (unseen_s_ > options_.longest_strip_gap_s) strip_.clear();
  if (is_at_rest(tick.phase) && tick.is_velocity_measured) note_ground(motion.position.alt_m, 1);
}

void GroundSight::on_frame(const ImageSample& sample, Context& context) {
  frame_ = sample;
  is_built_ = has_sought_points_ = false;
  points_c_.clear();
  if (flown_m_ < next_still_m_ || context.front_end->odometry.is_blank()) return;
  still_.add(pyramid());
  const std::optional<RoughHeight> known = height(context, nullptr);
  next_still_m_ = flown_m_ + options_.still_spacing * (known ? known->value_m : options_.usual_height_m);
}

void GroundSight::on_event(const Event& event) {
  if (event.kind == Event::Kind::kHeadingReset) strip_.clear();
  has_jumped_ = has_jumped_ || event.kind == Event::Kind::kJumped;
}

const Pyramid& GroundSight::pyramid() {
  if (!std::exchange(is_built_, true)) pyramid_.build(view_of(frame_));
  return pyramid_;
}

void GroundSight::find_points(const Context& context) {
  const FrontEnd& front = *context.front_end;
  if (std::exchange(has_sought_points_, true) || front.tracked_stamp != frame_.time) return;
  const Odometry& odometry = front.odometry;
  const Scene& scene = odometry.scene();
  const Msckf& filter = context.filter;
  const std::optional<double> scale = scene_scale(scene, front.clones, filter);
  is_scaled_ = scale.has_value();
  for (const Landmark& point : scene.points()) {
    if (point.is_dead || !point.is_triangulated() || point.seen().back().keyframe != scene.newest()) continue;
    points_c_.emplace_back(scale.value_or(1) * odometry.fit().T_m_c.to_local(point.position_m));
  }
  if (points_c_.size() < kGroundView.fewest_points) return points_c_.clear();

  const Pose T_e_c = front.camera_pose(frame_.time, context).T_e_c;
  const Eigen::Vector3d down_c = T_e_c.R.transpose() * filter.R_e_n().col(2);
  double height_m = 0;
  for (const Eigen::Vector3d& point : points_c_) height_m += down_c.dot(point) / static_cast<double>(points_c_.size());
  if (!(height_m > 0 && std::isfinite(height_m))) return points_c_.clear();
  const double speed_sigma = filter.sigmas<3>(kVelocity).maxCoeff() / (filter.motion().velocity_n.norm() + 1);
  seen_ = {height_m, speed_sigma + (scale ? options_.least_height_sigma : options_.unscaled_height_sigma)};
  seen_.sigma = std::max(seen_.sigma, vision_miss_);
  points_height_m_ = height_m;
  if (!ground_alt_m_ || seen_.sigma * height_m < ground_sigma_m())
    note_ground(filter.motion().position.alt_m - height_m, seen_.sigma * height_m);
}

std::optional<RoughHeight> GroundSight::measured_height(const Context& context) {
  find_points(context);
  return has_points() && is_scaled_ ? std::optional(seen_) : std::nullopt;
}

std::optional<RoughHeight> GroundSight::height(const Context& context, const Map* map) {
  find_points(context);
  const Geodetic& place = context.filter.motion().position;
  std::optional<double> alt_m = ground_alt_m_;
  double sigma_m = ground_sigma_m();
  const std::optional<double> elevation_m = map != nullptr && !has_points() ? map->elevation_m(place) : std::nullopt;
  if (elevation_m && (!alt_m || datum_m_ || sigma_m > options_.datum_sigma_m)) {
    alt_m = *elevation_m + datum_m_.value_or(0);
    sigma_m = datum_m_ ? std::min(sigma_m, options_.datum_sigma_m) : options_.datum_sigma_m;
  }
  if (!alt_m || place.alt_m <= *alt_m) return has_points() ? std::optional(seen_) : std::nullopt;
  return RoughHeight{place.alt_m - *alt_m, sigma_m / (place.alt_m - *alt_m)};
}

Viewpoint GroundSight::viewpoint(const Context& context, double height_m) {
  for (Eigen::Vector3d& point : points_c_) point *= height_m / points_height_m_;
  points_height_m_ = height_m;
  const FrontEnd& front = *context.front_end;
  const Motion then = context.motion_at(front.exposure_time(frame_.time, context.filter.state()));
  const Pose T_b_c{context.filter.state().R_b_c, front.camera.position_b};
  return {front.odometry.camera(), frame_guess(context.history, then, T_b_c).motion, earth_pose(then) * T_b_c, height_m,
          points_c_};
}

void GroundSight::take(const Viewpoint& viewpoint, const GroundWindow& footprint, const Map* elevations,
                       GroundView& view) {
  view.take(pyramid(), viewpoint, footprint, elevations, &still_);
}

Eigen::Vector2d GroundSight::camera_ne(const Context& context) const {
  const Time exposure = context.front_end->exposure_time(frame_.time, context.filter.state());
  return travelled_ne_ + to_seconds(exposure - ticked_at_) * velocity_ne_;
}

void GroundSight::extend_strip(const Context& context, double map_pixel_m) {
  if (!context.situation.has_vision || !strip_.wants_piece(camera_ne(context))) return;
  const std::optional<RoughHeight> known = measured_height(context);
  if (!known) return;
  const Viewpoint from = viewpoint(context, known->value_m);
  const std::optional<GroundWindow> window = GroundView::footprint(from);
  if (!window || GroundView::footprint(from, map_pixel_m)) return;
  take(from, *window, nullptr, piece_);
  strip_.add(piece_.picture(), to_geodetic(from.T_e_c.t), camera_ne(context), frame_.time);
}

bool GroundSight::take_strip(const Viewpoint& viewpoint, const Context& context, double map_pixel_m, GroundView& view) {
  return strip_.show(viewpoint.T_e_c, camera_ne(context), viewpoint.height_m, map_pixel_m, view) &&
         (!context.situation.lost_on || view.window().width >= options_.strip.shortest_when_lost_px);
}

std::optional<double> GroundSight::seen_alt_m(const Viewpoint& viewpoint, const GroundWindow& footprint) const {
  if (!has_points()) return std::nullopt;
  return footprint.centre.alt_m + viewpoint.height_m - seen_.value_m;
}

double GroundSight::ground_sigma_m() const {
  return ground_sigma_m_ +
         std::min(options_.ground_slope * (flown_m_ - ground_seen_at_m_), options_.most_ground_sigma_m);
}

void GroundSight::note_ground(double alt_m, double sigma_m) {
  ground_alt_m_ = alt_m;
  ground_sigma_m_ = sigma_m;
  ground_seen_at_m_ = flown_m_;
}

void GroundSight::note_fix(double alt_m, double height_sigma, std::optional<double> seen_alt_m,
                           std::optional<double> elevation_m, const Context& context) {
  const double height_m = std::max(context.filter.motion().position.alt_m - alt_m, 1.0);
  note_ground(alt_m, std::max(options_.fix_height_sigma, height_sigma) * height_m);
  if (seen_alt_m) vision_miss_ = std::abs(*seen_alt_m - alt_m) / height_m;
  if (elevation_m) datum_m_ = alt_m - *elevation_m;
}

}  // namespace godwit::tight
