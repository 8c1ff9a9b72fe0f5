#include "tight/sources/map/fix_update.hpp"

#include <Eigen/Eigenvalues>

#include "core/geometry/solvers.hpp"
#include "tight/sources/camera/principal_point.hpp"

namespace godwit::tight {

LevelJacobian position_jacobian(const CameraPose& camera, const Eigen::Matrix3d& R_e_n) {
  return R_e_n.leftCols<2>().transpose().lazyProduct(camera.jacobian.bottomRows<3>());
}

Prediction<2, kSize> predict_ground_point(const State& x, const CameraPose& camera, const Eigen::Matrix3d& R_e_n,
                                          const SightedPoint& point, const Eigen::Vector3d& from_e) {
  const Eigen::Matrix<double, 2, 3> level = R_e_n.leftCols<2>().transpose();
  const double by_lens_m = -point.point_c.z() * point.width_per_focal;
  Eigen::Vector3d point_c = point.point_c;
  point_c.head<2>() += by_lens_m * (x.additive.segment<2>(PrincipalPoint::kState) - point.principal_point);
  const Eigen::Matrix<double, 2, 3> by_turn = -level * skew(camera.T_e_c.R * point_c);
  Prediction<2, kSize> place;
  place.value = level * (camera.T_e_c * point_c - from_e);
  place.jacobian = position_jacobian(camera, R_e_n) + by_turn.lazyProduct(camera.jacobian.topRows<3>());
  place.jacobian.middleCols<2>(PrincipalPoint::kState) += by_lens_m * level * camera.T_e_c.R.leftCols<2>();
  return place;
}

FixUpdate::FixUpdate(const Msckf& filter, const Prediction<2, kSize>& point, const LevelJacobian& by_position,
                     const ReferenceError& reference, double variance_m2)
    : H_(point.jacobian + reference.known.jacobian),
      innovation_ne_(-point.value - reference.known.value),
      noise_m2_(variance_m2 * Eigen::Matrix2d::Identity() + reference.own_m2),
      least_m2_((reference.inherited_m2 + reference.lasting_m2).trace()),
      chi2_(innovation_ne_.dot(
          (filter.covariance_of(H_) + noise_m2_ + reference.inherited_m2 + reference.lasting_m2).inverse() *
          innovation_ne_)) {
  // About so many fixes are taken as one piece passes below.
  constexpr double kFixesOfAPiece = 4;
  noise_m2_ += kFixesOfAPiece * reference.lasting_m2;
  if (reference.inherited_m2.isZero(0)) return;
  // On axes where the position's covariance is one and the inherited one diagonal, that diagonal is the share of the
  // present error that the reference has too.
  const Eigen::Matrix2d L = lower_root<2>(filter.covariance_of(by_position) + 1e-6 * Eigen::Matrix2d::Identity());
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix2d> eigen;
  eigen.computeDirect(L.inverse() * reference.inherited_m2 * L.inverse().transpose());
  const Eigen::Matrix2d axes = L * eigen.eigenvectors();
  const Eigen::Vector2d shares = eigen.eigenvalues().cwiseMax(0).cwiseMin(1);
  H_ -= Eigen::Matrix2d(axes * shares.asDiagonal() * axes.inverse()).lazyProduct(by_position);
  noise_m2_ += axes * (eigen.eigenvalues() - shares.cwiseAbs2()).cwiseMax(0).asDiagonal() * axes.transpose();
}

void FixUpdate::apply(bool is_anchored, Msckf& filter) const {
  const auto level_variance = [&] { return filter.covariance_n(kPosition).topLeftCorner<2, 2>().trace(); };
  const double least_m2 = std::min(level_variance(), least_m2_);
  const Eigen::Matrix2d expected_m2 = filter.covariance_of(H_) + noise_m2_;
  for (int axis = 0; axis < 2; ++axis) filter.show({"ground_fix", axis}, innovation_ne_[axis], expected_m2(axis, axis));
  if (is_anchored) {
    const Eigen::Matrix2d whitening = lower_root(noise_m2_).inverse();
    for (int row = 0; row < 2; ++row)
      filter.observe(whitening.row(row).lazyProduct(H_), whitening.row(row).dot(innovation_ne_), 1);
  } else {
    filter.observe_place(H_, innovation_ne_, noise_m2_);
  }
  // A lasting error does not average out, and some certainty would leak in by the other states as well.
  if (level_variance() < least_m2) filter.inflate_place((least_m2 - level_variance()) / 2);
}

}  // namespace godwit::tight
