#include "simulation/camera/simulated_tracker.hpp"

#include <algorithm>
#include <cmath>

namespace godwit {
namespace {

constexpr int kRowStepPx = 32;  // between the poses of a rolling shutter
constexpr double kCells = 300;
constexpr double kMarginPx = 9;                        // a patch reaches as far
constexpr Time kRemembered = std::chrono::seconds(1);  // a point may come back into view as the wings rock
constexpr double kLeastStatedPx = 0.01;
constexpr double kOutlierPx = 3;  // a false match lies within the reach of its search

}  // namespace

SimulatedTracker::SimulatedTracker(const Scenario& scenario, std::uint32_t seed, const CameraCalibration& mount,
                                   Terrain& terrain)
    : scenario_(scenario),
      camera_(mount.lens),
      mounted_(scenario.rig, seed, mount),
      terrain_(&terrain),
      random_(seed, "tracks"),
      moving_way_s_(so3_exp({0, 0, 2 * kPi * random_.uniform()}).col(0)),
      normals_(1 << 16),
      cell_px_(static_cast<int>(std::ceil(std::sqrt(mount.lens.width_px * mount.lens.height_px / kCells)))),
      columns_((mount.lens.width_px + cell_px_ - 1) / cell_px_),
      is_taken_(columns_ * ((mount.lens.height_px + cell_px_ - 1) / cell_px_)) {
  // In pairs of opposite sign, so that their mean is no bias.
  for (std::size_t i = 0; i < normals_.size(); i += 2) normals_[i + 1] = -(normals_[i] = random_.normal());
}

TracksSample SimulatedTracker::expose(Time time, const BodyPath& body) {
  tracked_.clear();
  if (scenario_.faults.blank_frames.holds(to_seconds(time))) return {time, tracked_};
  T_s_c_ = mounted_.poses_of_rows(time, body, 0, kRowStepPx, camera_.lens().height_px / kRowStepPx + 2);
  std::fill(is_taken_.begin(), is_taken_.end(), false);
  for (Point& point : points_) follow(point, time);
  std::erase_if(points_, [&](const Point& point) { return time - point.seen > kRemembered; });
  // A cell that one point has left is soon reached by another, so only a few of those that are empty get a new one.
  const std::size_t every = points_.size() < kCells ? 1 : points_.size() < 1.3 * kCells ? 8 : 32;
  for (std::size_t cell = random_.bits() % every; cell < is_taken_.size(); cell += every) {
    if (is_taken_[cell]) continue;
    const double x = static_cast<double>(cell % columns_) + random_.uniform();
    const double y = std::floor(static_cast<double>(cell) / columns_) + random_.uniform();
    add_point(cell_px_ * Eigen::Vector2d(x, y), time);
  }
  return {time, tracked_};
}

Pose SimulatedTracker::pose_at(double row_px) const {
  if (T_s_c_.size() == 1) return T_s_c_[0];
  const double place = std::clamp(row_px / kRowStepPx, 0.0, static_cast<double>(T_s_c_.size()) - 1.001);
  const Pose& above = T_s_c_[static_cast<std::size_t>(place)];
  const Pose& below = T_s_c_[static_cast<std::size_t>(place) + 1];
  const double share = place - static_cast<int>(place);
  // The two are so alike that their blend is a rotation.
  return {above.R + share * (below.R - above.R), above.t + share * (below.t - above.t)};
}

std::optional<Eigen::Vector2d> SimulatedTracker::pixel_of(const Eigen::Vector3d& point_s, double row_px) const {
  constexpr double kSettledPx = 0.05;  // the view changes by about a hundredth of this in so many rows
  for (int round = 0;; ++round) {
    const std::optional<Eigen::Vector2d> pixel = camera_.project(pose_at(row_px).to_local(point_s), kMarginPx);
    if (!pixel || T_s_c_.size() == 1 || std::abs(pixel->y() - row_px) < kSettledPx || round == 4) return pixel;
    row_px = pixel->y();
  }
}

std::size_t SimulatedTracker::cell_of(const Eigen::Vector2d& pixel) const {
  return static_cast<int>(pixel.y()) / cell_px_ * columns_ + static_cast<int>(pixel.x()) / cell_px_;
}

void SimulatedTracker::follow(Point& point, Time time) {
  const std::optional<Eigen::Vector2d> pixel =
      pixel_of(point.start_s + to_seconds(time) * point.velocity_s, point.row_px);
  if (!pixel) return;
  point.row_px = pixel->y();
  point.seen = time;
  is_taken_[cell_of(*pixel)] = true;

  const TrackSettings& errors = scenario_.tracks;
  const std::uint64_t bits = subkey(point.id, time.count());
  const bool is_outlier = unit_of(bits, 2) < errors.outliers;
  const Eigen::Vector2d normal(normals_[bits & 0xffff], normals_[(bits >> 16) & 0xffff]);
  Eigen::Vector2d error_px = (is_outlier ? kOutlierPx : errors.noise_px) * normal;
  if (errors.slip_px > 0) error_px += (*pixel - point.first_px).norm() * point.slip;
  tracked_.push_back(
      {point.id, *pixel + error_px, square(std::max(errors.noise_px, kLeastStatedPx)) * Eigen::Matrix2d::Identity()});
}

void SimulatedTracker::add_point(const Eigen::Vector2d& pixel, Time time) {
  const Pose T_s_c = pose_at(pixel.y());
  const Eigen::Vector3d ray_s = T_s_c.R * camera_.ray(pixel);
  const std::optional<Eigen::Vector3d> ground_s =
      terrain_->intersect(T_s_c.t, ray_s, terrain_->sample(T_s_c.t.head<2>()).z_m);
  if (!ground_s) return;

  const auto is_on = [&](const CoverSettings& layer) {
    return layer.during.holds(to_seconds(time)) && random_.uniform() < layer.cover;
  };
  double height_m = 0;
  Eigen::Vector3d velocity_s = Eigen::Vector3d::Zero();
  if (is_on(scenario_.cloud) && scenario_.cloud.height_m + 1 < ground_s->z() - T_s_c.t.z()) {
    height_m = scenario_.cloud.height_m;
    velocity_s = scenario_.cloud.drift_mps * moving_way_s_;
  } else if (is_on(scenario_.water)) {
    velocity_s = scenario_.water.drift_mps * moving_way_s_;
  } else if (random_.uniform() < scenario_.tracks.moving) {
    velocity_s = scenario_.tracks.moving_mps * moving_way_s_;
  } else if (scenario_.rig.trees && random_.uniform() < 1.0 / 3) {
    height_m = 12 + 8 * random_.uniform();
  }
  const Eigen::Vector3d point_s = *ground_s - height_m / ray_s.z() * ray_s;
  const Eigen::Vector2d slip = random_.normal3(scenario_.tracks.slip_px / 100).head<2>();
  Point point{++last_id_, point_s - to_seconds(time) * velocity_s, velocity_s, pixel, slip, pixel.y(), Time::min()};
  follow(point, time);
  if (point.seen == time) points_.push_back(point);
}

}  // namespace godwit
