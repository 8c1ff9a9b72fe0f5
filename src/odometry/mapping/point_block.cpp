#include "odometry/mapping/point_block.hpp"

#include <Eigen/LU>

#include "core/geometry/solvers.hpp"
#include "image/prefetch.hpp"
#include "odometry/tracking/pose_refinement.hpp"
#include "odometry/tracking/robust.hpp"

namespace godwit {

WeighedObservation weigh(const Pose& T_m_c, const Eigen::Vector3d& point_m, const Observation& observation,
                         double variance) {
  const Eigen::Vector3d point_c = T_m_c.to_local(point_m);
  if (!(point_c.z() > 0)) return {};
  const Eigen::Vector2d residual = whitened_residual(point_c, observation.normalised, observation.whitening);
  return {residual, point_c, std::sqrt(robust_weight(residual.squaredNorm(), variance))};
}

// Written out, since Eigen stores these small, half-empty Jacobians singly and stalls on reading them back in pairs.
LinearObservation linearise(const Pose& T_m_c, const Observation& observation, const WeighedObservation& weighed) {
  const double x = weighed.point_c.x();
  const double y = weighed.point_c.y();
  const double z = weighed.point_c.z();
  const double inverse_z = 1 / z;
  const Eigen::Matrix2d& W = observation.whitening;
  const Eigen::Vector2d by_x = weighed.root_weight * (W.col(0) * inverse_z);
  const Eigen::Vector2d by_y = weighed.root_weight * (W.col(1) * inverse_z);
  const Eigen::Vector2d by_z =
      weighed.root_weight * (W.col(0) * (-x * inverse_z * inverse_z) + W.col(1) * (-y * inverse_z * inverse_z));

  LinearObservation linear;
  linear.residual = weighed.root_weight * weighed.residual;
  for (int i = 0; i < 2; ++i) {
    linear.by_point.col(i) = T_m_c.R * Eigen::Vector3d(by_x[i], by_y[i], by_z[i]);
    linear.by_pose.col(i) << z * by_y[i] - y * by_z[i], x * by_z[i] - z * by_x[i], y * by_x[i] - x * by_y[i], -by_x[i],
        -by_y[i], -by_z[i];
  }
  return linear;
}

void PointBlock::begin(double damping) {
  information_ = damping * Eigen::Matrix3d::Identity();
  gradient_.setZero();
  count_ = 0;
}

void PointBlock::add(const LinearObservation& observation, int row, PoseEquations& equations) {
  information_.noalias() += observation.by_point * observation.by_point.transpose();
  gradient_.noalias() += observation.by_point * observation.residual;
  if (row < 0) return;
  equations.normal.block<6, 6>(row, row).noalias() += observation.by_pose * observation.by_pose.transpose();
  equations.gradient.segment<6>(row).noalias() += observation.by_pose * observation.residual;
  rows_[count_] = row;
  couplings_[count_++].noalias() = observation.by_pose * observation.by_point.transpose();
}

void PointBlock::eliminate(PoseEquations& equations) {
  root_covariance_ = Eigen::Matrix3d(lower_root(information_).transpose()).inverse();
  gradient_ = root_covariance_.transpose() * gradient_;
  if (count_ == 0) return;
  // A point is seen from one pose after another, so its couplings make one tall block with few gaps.
  Eigen::Matrix<double, 6 * Landmark::kMostObservations, 3> stacked;
  const int size = rows_[count_ - 1] + 6 - rows_[0];
  if (size > 6 * count_) stacked.topRows(size).setZero();
  for (int i = 0; i < count_; ++i) {
    couplings_[i] *= root_covariance_;
    equations.gradient.segment<6>(rows_[i]).noalias() -= couplings_[i] * gradient_;
    stacked.middleRows<6>(rows_[i] - rows_[0]) = couplings_[i];
  }
  subtract_gram(&equations.normal(rows_[0], rows_[0]), equations.normal.rows(), stacked.data(), stacked.rows(), size);
}

Eigen::Vector3d PointBlock::step(const Eigen::VectorXd& pose_steps) const {
  Eigen::Vector3d left = gradient_;
  for (int i = 0; i < count_; ++i) left -= couplings_[i].transpose() * pose_steps.segment<6>(rows_[i]);
  return root_covariance_ * left;
}

void PointBlock::prefetch_for(int observations) const {
  prefetch(std::span(root_covariance_.data(), 9));
  prefetch(std::span(rows_));
  prefetch(std::span(couplings_).first(observations));
}

}  // namespace godwit
