#include "tight/sources/tracks/track_constraint.hpp"

#include "all_sources.inc"

namespace godwit::tight {
namespace {

using LensJacobian = Eigen::Matrix<double, 2, TrackConstraint::kLensStates>;

/// The derivative of a normalised position by every lens state in the registry.
LensJacobian lens_jacobian(const CameraModel& camera, const Eigen::Vector2d& normalised) {
  LensJacobian J;
  Registry::for_each([&]<typename E>(E) {
    if constexpr (E::kIsLens) {
      constexpr int kColumn = state_index<typename E::Type, 0>() - (kSize - TrackConstraint::kLensStates);
      static_assert(kColumn >= 0, "put the lens's entries last in registry.hpp");
      J.middleCols<E::kStates>(kColumn) = E::Type::observation_jacobian(camera, normalised);
    }
  });
  return J;
}

}  // namespace

bool TrackConstraint::gather(Scene& scene, const CameraModel& camera, const CloneWindow& clones, bool is_ending,
                             double variance) {
  first_keyframe_ = scene.newest() - kWindow + 1;
  places_.reset();
  equations_.normal.setZero();
  equations_.gradient.setZero();
  Places usable;
  for (int place = 0; place < kWindow; ++place) {
    usable[place] = keyframe_at(place) >= scene.first() && clones.holds(keyframe_at(place));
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
    if (first_m.normalized().cross(last_m.normalized()).norm() < options_.least_parallax_rad) continue;
    point.spent_until = unspent[count - 1].keyframe;
    add_track(point, {unspent.data(), count}, camera, variance);
  }
  if (places_.none()) return false;
  take_root();
  return rank_ > 0 && rows().allFinite() && values().allFinite();
}

void TrackConstraint::add_track(const Landmark& point, std::span<const Observation> observations,
                                const CameraModel& camera, double variance) {
  constexpr int kLens = 6 * kWindow;
  PointBlock block;
  block.begin(0);  // any damping would tie the poses to the scene's own frame
  std::array<Eigen::Vector3d, kLensStates> lens_couplings;
  lens_couplings.fill(Eigen::Vector3d::Zero());
  for (const Observation& observation : observations) {
    const int place = static_cast<int>(observation.keyframe - first_keyframe_);
    const WeighedObservation weighed = weigh(poses_[place], point.position_m, observation, variance);
    const LinearObservation linear = linearise(poses_[place], observation, weighed);
    block.add(linear, 6 * place, equations_);
    const LensJacobian by_lens =
        weighed.root_weight * observation.whitening * lens_jacobian(camera, observation.normalised);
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
    for (int i = 0; i < kUnknowns; ++i) {
      if (row[i] != 0) left.col(i) -= row[i] * row;
    }
  }
}

}  // namespace godwit::tight
