#include "tight/sources/tracks/track_constraint.hpp"

#include <Eigen/LU>

#include "image/matrix_kernel.hpp"
#include "odometry/tracking/robust.hpp"

namespace godwit::tight {

bool TrackConstraint::gather(Scene& scene, const CameraModel& camera, const LensVector& lens, const CloneWindow& clones,
                             bool is_ending, const TrackNoise& noise) {
  noise_ = noise;
  lens_ = lens;
  first_keyframe_ = scene.newest() - kWindow + 1;
  places_.reset();
  squared_.clear();
  equations_.normal.setZero();
  equations_.gradient.setZero();
  Places usable;
  for (int place = 0; place < kWindow; ++place) {
    usable[place] = keyframe_at(place) >= scene.anchor() && clones.holds(keyframe_at(place));
    if (!usable[place]) continue;
    const Keyframe& keyframe = scene.keyframe(keyframe_at(place));
    poses_[place] = plus(keyframe.T_m_c, keyframe.jello.pose_step);
    motions_[place] = keyframe.motion;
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
    if (first_m.normalized().cross(last_m.normalized()).norm() < options_.least_parallax_rad) continue;
    point.spent_until = unspent[count - 1].keyframe;
    for (Observation& observation : std::span(unspent).first(count))
      observation = steadied(observation, scene.keyframe(observation.keyframe), camera);
    const double variance = noise.variance + point.sway_variance;
    add_track(refined(point.position_m, {unspent.data(), count}, variance), {unspent.data(), count}, camera, variance);
  }
  if (places_.none()) return false;
  take_root();
  return rank_ > 0 && rows().allFinite() && values().allFinite();
}

// Bundle adjustment knew nothing of the jello, so its point is moved before the observations are weighed.
Eigen::Vector3d TrackConstraint::refined(const Eigen::Vector3d& point_m, std::span<const Observation> observations,
                                         double variance) const {
  Eigen::Matrix3d information = Eigen::Matrix3d::Zero();
  Eigen::Vector3d gradient = Eigen::Vector3d::Zero();
  for (const Observation& observation : observations) {
    const Pose& T_m_c = poses_[observation.keyframe - first_keyframe_];
    const LinearObservation linear = linearise(T_m_c, observation, weigh(T_m_c, point_m, observation, 4 * variance));
    information.noalias() += linear.by_point * linear.by_point.transpose();
    gradient.noalias() += linear.by_point * linear.residual;
  }
  const Eigen::Vector3d step_m = information.inverse() * gradient;
  return step_m.allFinite() ? Eigen::Vector3d(point_m + step_m) : point_m;
}

void TrackConstraint::add_track(const Eigen::Vector3d& point_m, std::span<const Observation> observations,
                                const CameraModel& camera, double variance) {
  constexpr int kLens = 6 * kWindow;
  PointBlock block;
  block.begin(0);  // any damping would tie the poses to the scene's own frame
  std::array<Eigen::Vector3d, kLensStates> lens_couplings;
  lens_couplings.fill(Eigen::Vector3d::Zero());
  for (const Observation& observation : observations) {
    const int place = static_cast<int>(observation.keyframe - first_keyframe_);
    const WeighedObservation weighed = weigh(poses_[place], point_m, observation, variance);
    // The point takes three of the track's degrees of freedom.
    if (observations.size() > 3 && variance < 2 * noise_.variance)
      squared_.push_back(weighed.residual.squaredNorm() / (1 - 1.5 / static_cast<double>(observations.size())));
    const LinearObservation linear = linearise(poses_[place], observation, weighed);
    block.add(linear, 6 * place, equations_);
    // At the predicted place. The measured one shares its noise with the residual, which would pull the lens one way.
    const Sight sight(camera, weighed.point_c, motions_[place]);
    const Eigen::Matrix2d whitening = weighed.root_weight * observation.whitening * sight.to_pixel.inverse();
    const LensJacobian by_lens = whitening * lens_jacobian(sight);
    for (int k = 0; k < kLensStates; ++k) {
      for (int j = 0; j <= k; ++j) equations_.normal(kLens + k, kLens + j) += by_lens.col(k).dot(by_lens.col(j));
      equations_.normal.block<1, 6>(kLens + k, 6 * place) += (linear.by_pose * by_lens.col(k)).transpose();
      equations_.gradient[kLens + k] += by_lens.col(k).dot(linear.residual);
      lens_couplings[k] += linear.by_point * by_lens.col(k);
    }
    places_.set(place);
  }
  block.eliminate(equations_);
  block.eliminate_last_rows(lens_couplings, equations_);
}

std::optional<double> TrackConstraint::found_variance() {
  constexpr std::size_t kFewestResiduals = 20;
  return squared_.size() < kFewestResiduals ? std::nullopt : std::optional(residual_variance(squared_));
}

// Cholesky with full pivoting, stopped where only rounding is left: images say nothing of place, turn and scale.
void TrackConstraint::take_root() {
  Eigen::MatrixXd& left = equations_.normal;
  left.triangularView<Eigen::StrictlyUpper>() = left.transpose();
  using Column = Eigen::Matrix<double, kUnknowns, 1>;
  const Column scale = left.diagonal().cwiseMax(1e-30).cwiseInverse();
  for (rank_ = 0; rank_ < kUnknowns; ++rank_) {
    int pivot = 0;
    if (!(left.diagonal().cwiseProduct(scale).maxCoeff(&pivot) > 1e-8)) break;
    const double root = std::sqrt(left(pivot, pivot));
    const Column row = left.col(pivot) / root;
    rows_.row(rank_) = row;
    values_[rank_] = equations_.gradient[pivot] / root;
    equations_.gradient -= values_[rank_] * row;
    add_product(-1, row, row.transpose(), left);
  }
}

}  // namespace godwit::tight
