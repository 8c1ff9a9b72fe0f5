#include "tight/sources/tracks/track_constraint.hpp"

#include <Eigen/LU>

namespace godwit {

Eigen::Vector2d focal_derivative(const CameraModel& camera, const Eigen::Vector2d& normalised) {
  const Eigen::Vector2d centre_px(camera.lens().cx_px, camera.lens().cy_px);
  return camera.to_pixel_jacobian(normalised).inverse() * (camera.to_pixel(normalised) - centre_px);
}

bool TrackConstraint::gather(Scene& scene, const CameraModel& camera, Places usable, bool is_ending, double variance) {
  constexpr double kLeastParallaxRad = 0.005;
  first_keyframe_ = scene.newest() - kWindow + 1;
  places_.reset();
  equations_.normal.setZero();
  equations_.gradient.setZero();
  for (int place = 0; place < kWindow; ++place) {
    if (usable[place]) poses_[place] = scene.keyframe(keyframe_at(place)).T_m_c;
  }

  std::array<Observation, kWindow> unspent;
  for (Landmark& point : scene.points()) {
    if (point.is_dead || !point.is_triangulated() || point.seen().back().keyframe <= point.spent_until) continue;
    std::size_t count = 0;
    for (const Observation& observation : point.seen()) {
      const std::int64_t place = observation.keyframe - first_keyframe_;
      if (observation.keyframe > point.spent_until && place >= 0 && usable[place]) unspent[count++] = observation;
    }
    if (count < 2) continue;
    const bool is_leaving =
        unspent[0].keyframe == first_keyframe_ || scene.newest() - point.host >= Scene::kKeyframes - 1;
    if (!is_ending && !is_leaving && point.seen().back().keyframe == scene.newest()) continue;

    const Eigen::Vector3d first_m = point.position_m - poses_[unspent[0].keyframe - first_keyframe_].t;
    const Eigen::Vector3d last_m = point.position_m - poses_[unspent[count - 1].keyframe - first_keyframe_].t;
    if (first_m.normalized().cross(last_m.normalized()).norm() < kLeastParallaxRad) continue;
    point.spent_until = unspent[count - 1].keyframe;
    add_track(point, {unspent.data(), count}, camera, variance);
  }
  if (places_.none()) return false;
  take_root();
  return rank_ > 0 && rows().allFinite() && values().allFinite();
}

void TrackConstraint::add_track(const Landmark& point, std::span<const Observation> observations,
                                const CameraModel& camera, double variance) {
  constexpr int kFocal = kSize - 1;
  PointBlock block;
  block.begin(0);  // any damping would tie the poses to the scene's own frame
  Eigen::Vector3d focal_coupling = Eigen::Vector3d::Zero();
  for (const Observation& observation : observations) {
    const int place = static_cast<int>(observation.keyframe - first_keyframe_);
    const WeighedObservation weighed = weigh(poses_[place], point.position_m, observation, variance);
    const LinearObservation linear = linearise(poses_[place], observation, weighed);
    block.add(linear, 6 * place, equations_);
    const Eigen::Vector2d by_focal =
        weighed.root_weight * observation.whitening * focal_derivative(camera, observation.normalised);
    equations_.normal(kFocal, kFocal) += by_focal.squaredNorm();
    equations_.normal.block<1, 6>(kFocal, 6 * place) += (linear.by_pose * by_focal).transpose();
    equations_.gradient[kFocal] += by_focal.dot(linear.residual);
    focal_coupling += linear.by_point * by_focal;
    places_.set(place);
  }
  block.eliminate(equations_);
  block.eliminate_last_row(focal_coupling, equations_);
}

// Cholesky with full pivoting, stopped where only rounding is left: images say nothing of place, turn and scale.
void TrackConstraint::take_root() {
  Eigen::MatrixXd& left = equations_.normal;
  left.triangularView<Eigen::StrictlyUpper>() = left.transpose();
  using Vector = Eigen::Matrix<double, kSize, 1>;
  const Vector scale = left.diagonal().cwiseMax(1e-30).cwiseInverse();
  for (rank_ = 0; rank_ < kSize; ++rank_) {
    int pivot = 0;
    if (!(left.diagonal().cwiseProduct(scale).maxCoeff(&pivot) > 1e-8)) break;
    const double root = std::sqrt(left(pivot, pivot));
    const Vector row = left.col(pivot) / root;
    rows_.row(rank_) = row;
    values_[rank_] = equations_.gradient[pivot] / root;
    equations_.gradient -= values_[rank_] * row;
    for (int i = 0; i < kSize; ++i) {
      if (row[i] != 0) left.col(i) -= row[i] * row;
    }
  }
}

}  // namespace godwit
