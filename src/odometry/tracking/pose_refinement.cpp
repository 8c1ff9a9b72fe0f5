#include "odometry/tracking/pose_refinement.hpp"

#include "core/geometry/camera_model.hpp"
#include "core/geometry/solvers.hpp"
#include "odometry/tracking/robust.hpp"

namespace godwit {

PoseFit PoseRefiner::refine(std::span<Match> matches, const Pose& start, const PosePrior& prior) {
  PoseFit fit{.T_m_c = start};
  const auto residual_of = [](const Match& match, const Eigen::Vector3d& point_c) {
    return whitened_residual(point_c, match.observation.normalised, match.whitening);
  };
  bool is_settled = false;
  for (int i = 0;; ++i) {
    squared_.clear();
    for (const Match& match : matches) {
      squared_.push_back(residual_of(match, fit.T_m_c.to_local(match.point->position_m)).squaredNorm());
    }
    fit.variance = residual_variance(squared_);
    if (is_settled || i == options_.most_iterations) break;

    PoseStep gradient = PoseStep::Zero();
    PoseMatrix normal = PoseMatrix::Zero();
    prior.add_to(fit.T_m_c, normal, gradient);
    for (const Match& match : matches) {
      const Eigen::Vector3d point_c = fit.T_m_c.to_local(match.point->position_m);
      const Eigen::Vector2d residual = residual_of(match, point_c);
      if (i > 0 && residual.squaredNorm() > 2 * kOutlierChiSquare * fit.variance) continue;
      const Eigen::Matrix<double, 6, 2> Jt =
          (match.whitening * normalise_jacobian(point_c) * local_point_jacobian(point_c)).transpose();
      const Eigen::Matrix<double, 6, 2> weighted = robust_weight(residual.squaredNorm(), fit.variance) * Jt;
      normal.noalias() += weighted * Jt.transpose();
      gradient.noalias() += weighted * residual;
    }
    const PoseStep step = solve_pose_step(normal, gradient);
    fit.T_m_c = plus(fit.T_m_c, step);
    is_settled = step.dot(gradient) < options_.settled_cost;
  }
  for (Match& match : matches) {
    const Eigen::Vector2d residual = residual_of(match, fit.T_m_c.to_local(match.point->position_m));
    match.is_inlier = residual.squaredNorm() < kOutlierChiSquare * fit.variance;
    if (match.is_inlier) ++fit.inliers;
  }
  fit.T_m_c.R = renormalised(fit.T_m_c.R);
  return fit;
}

}  // namespace godwit
