#include "tight/sources/tracks/track_constraint.hpp"

#include <Eigen/LU>
#include <algorithm>

#include "image/matrix_kernel.hpp"
#include "odometry/tracking/pose_refinement.hpp"
#include "odometry/tracking/robust.hpp"
#include "tight/sources/camera/track_slip.hpp"

namespace godwit::tight {

void TrackConstraint::slide(const Scene& scene, const CameraBelief& camera, Places usable) {
  const std::int64_t steps = scene.newest() - kWindow + 1 - first_keyframe_;
  first_keyframe_ += steps;
  // A new lens moves the poses further than the equations can follow.
  const bool goes_on = equations_.has_wobble() && camera.wobble && camera.lens == lens_ && (steps == 0 || steps == 1) &&
                       ((places_ >> steps) & ~usable).none();
  lens_ = camera.lens;
  if (!goes_on) {
    equations_.clear(camera.wobble.has_value());
    places_.reset();
  } else if (steps == 1) {
    WindowEquations::Link link;
    if (places_[0]) {
      const Pose T_next_oldest = window_[1].T_m_first.inverse() * window_[0].T_m_first;
      link.carry = carried_step(T_next_oldest);
      link.offset = window_[0].step - link.carry * window_[1].step;
      link.weights.head<3>().setConstant(1 / square(options_.link_sigma_rad));
      link.weights.tail<3>().setConstant(1 / square(options_.link_sigma_share * (T_next_oldest.t.norm() + 1)));
    }
    equations_.slide(link);
    std::shift_left(window_.begin(), window_.end(), 1);
    places_ = (places_ >> 1) | (places_ & Places(1));
  }
}

void TrackConstraint::follow(const Keyframe& keyframe, const CameraBelief& camera, int place) {
  Place& at = window_[place];
  at.T_m_c = plus(keyframe.T_m_c, keyframe.jello.pose_step);
  at.motion = keyframe.motion;
  if (!places_[place]) {
    at.T_m_first = at.T_m_c;
    at.wobble = camera.wobble.value_or(WobblePrior{});
    at.cycles = keyframe.jello.cycles;
  }
  const Pose T_first_c = at.T_m_first.inverse() * at.T_m_c;
  at.step << so3_log(T_first_c.R), T_first_c.t;
  at.by_step = carried_step(T_first_c).transpose();
}

bool TrackConstraint::gather(Scene& scene, const CameraBelief& camera, const CloneWindow& clones, bool is_ending) {
  Places usable;
  for (int place = 0; place < kWindow; ++place) {
    const std::int64_t keyframe = scene.newest() - kWindow + 1 + place;
    usable[place] = keyframe >= scene.anchor() && clones.holds(keyframe);
  }
  slide(scene, camera, usable);
  for (int place = 0; place < kWindow; ++place) {
    if (usable[place]) follow(scene.keyframe(keyframe_at(place)), camera, place);
  }

  bool has_any = false;
  std::int64_t first_open = scene.newest() - 1;  // a seed's first observation is still to come
  std::array<Observation, kWindow> unspent;
  for (Landmark& point : scene.points()) {
    if (point.is_dead || !point.is_triangulated() || point.seen().back().keyframe <= point.spent_until) continue;
    std::size_t count = 0;
    for (const Observation& observation : point.seen()) {
      const std::int64_t place = observation.keyframe - first_keyframe_;
      if (observation.keyframe > point.spent_until && place >= equations_.first_open() && usable[place])
        unspent[count++] = observation;
    }
    if (count == 0) continue;
    const bool is_leaving =
        unspent[0].keyframe == first_keyframe_ || scene.newest() - point.host >= Scene::kKeyframes - 1;
    if (!is_ending && !is_leaving && point.seen().back().keyframe == scene.newest()) {
      first_open = std::min(first_open, unspent[0].keyframe);
      continue;
    }
    const Eigen::Vector3d first_m = point.position_m - place_of(unspent[0]).T_m_c.t;
    const Eigen::Vector3d last_m = point.position_m - place_of(unspent[count - 1]).T_m_c.t;
    if (count < 2 || first_m.normalized().cross(last_m.normalized()).norm() < options_.least_parallax_rad) continue;
    point.spent_until = unspent[count - 1].keyframe;
    add_track(point, {unspent.data(), count}, scene, camera);
    has_any = true;
  }
  if (!has_any) return false;

  noise_.learn();
  equations_.take(news_);
  equations_.close_wobbles_before(static_cast<int>(first_open - first_keyframe_));
  take_root();
  if (rank_ > 0 && rows().allFinite() && values().allFinite()) return true;
  equations_.clear(false);
  return false;
}

// Bundle adjustment knew nothing of the jello, so its point is moved before the observations are weighed.
Eigen::Vector3d TrackConstraint::refined(const Eigen::Vector3d& point_m, Track track) const {
  Eigen::Matrix3d information = Eigen::Matrix3d::Zero();
  Eigen::Vector3d gradient = Eigen::Vector3d::Zero();
  for (const Observation& seen : track) {
    const Pose& T_m_c = place_of(seen).T_m_c;
    const LinearObservation linear = linearise(T_m_c, seen, weigh(T_m_c, point_m, seen, 4 * noise_.variance()));
    information.noalias() += linear.by_point * linear.by_point.transpose();
    gradient.noalias() += linear.by_point * linear.residual;
  }
  const Eigen::Vector3d step_m = information.inverse() * gradient;
  return step_m.allFinite() ? Eigen::Vector3d(point_m + step_m) : point_m;
}

// The jello that was fitted serves only to judge the track. The equations get the observations as they were seen.
void TrackConstraint::add_track(const Landmark& point, Track track, const Scene& scene, const CameraBelief& camera) {
  std::array<Observation, kWindow> steady;
  for (std::size_t i = 0; i < track.size(); ++i)
    steady[i] = steadied(track[i], scene.keyframe(track[i].keyframe), camera.model);
  const Eigen::Vector3d point_m = refined(point.position_m, {steady.data(), track.size()});
  std::array<Eigen::Vector3d, kWindow> points_c;
  std::array<Eigen::Vector2d, kWindow> residuals;
  for (std::size_t i = 0; i < track.size(); ++i) {
    points_c[i] = place_of(track[i]).T_m_c.to_local(point_m);
    if (!(points_c[i].z() > 0)) return;
    residuals[i] = whitened_residual(points_c[i], steady[i].normalised, steady[i].whitening);
  }
  // One weight for the whole track. A weight from each residual would pull towards the poses that gave it.
  const double root_weight = 1 / std::sqrt(noise_.weigh({residuals.data(), track.size()}) + camera.lens_variance);

  std::array<WindowEquations::Row, kWindow> rows;
  for (std::size_t i = 0; i < track.size(); ++i) {
    const Observation& seen = track[i];
    const double weight =
        residuals[i].squaredNorm() * square(root_weight) < kOutlierChiSquare ? root_weight : 1e-3 * root_weight;
    const Place& at = place_of(seen);
    WindowEquations::Row& row = rows[i];
    row.place = static_cast<int>(seen.keyframe - first_keyframe_);
    row.linear = linearise(at.T_m_c, seen,
                           {whitened_residual(points_c[i], seen.normalised, seen.whitening), points_c[i], weight});
    // At the predicted place. The measured one shares its noise with the residual, which would pull the lens one way.
    const Sight sight(camera.model, points_c[i], at.motion);
    const Eigen::Matrix2d whitening = weight * seen.whitening * sight.to_pixel.inverse();
    row.by_lens = (whitening * lens_jacobian(sight)).transpose();
    row.by_lens.middleRows<2>(TrackSlip::kState - kFirstLensState) *= std::sqrt(noise_.slip_variance());
    places_.set(row.place);
    if (!equations_.has_wobble()) continue;
    row.by_wobble = at.wobble.jacobian(row.linear.by_pose.topRows<3>(), at.cycles,
                                       camera.model.row_share(seen.pixel.cast<double>()));
    row.linear.by_pose = at.by_step * row.linear.by_pose;
    row.linear.residual += row.linear.by_pose.transpose() * at.step;
  }
  equations_.add_track({rows.data(), track.size()});
}

// Cholesky with full pivoting, stopped where only rounding is left: images say nothing of place, turn and scale.
void TrackConstraint::take_root() {
  using Column = Eigen::Matrix<double, kUnknowns, 1>;
  Eigen::MatrixXd& left = news_.normal;
  left.triangularView<Eigen::StrictlyUpper>() = left.transpose();
  // A pose's turns are set against the best known of all turns, and so are its shifts.
  std::array<double, 2> most{};
  for (int i = 0; i < 6 * kWindow; ++i) most[i / 3 % 2] = std::max(most[i / 3 % 2], left(i, i));
  Column scale;
  for (int i = 0; i < kUnknowns; ++i) scale[i] = 1 / std::max(i < 6 * kWindow ? most[i / 3 % 2] : left(i, i), 1e-30);
  for (rank_ = 0; rank_ < kUnknowns; ++rank_) {
    int pivot = 0;
    if (!(left.diagonal().cwiseProduct(scale).maxCoeff(&pivot) > 1e-8)) break;
    const double root = std::sqrt(left(pivot, pivot));
    const Column row = left.col(pivot) / root;
    rows_.row(rank_) = row;
    values_[rank_] = news_.gradient[pivot] / root;
    news_.gradient -= values_[rank_] * row;
    add_product(-1, row, row.transpose(), left);
  }
}

}  // namespace godwit::tight
