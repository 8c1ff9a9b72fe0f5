#pragma once

#include <Eigen/Cholesky>

#include "tight/filter/solution.hpp"
#include "tight/sources/tracks/track_constraint.hpp"

namespace godwit {

[[nodiscard]] inline int slot_of(std::int64_t keyframe) {
  return static_cast<int>(keyframe % TrackConstraint::kWindow);
}

/// Gives a filter's clones what image tracks say of them.
///
/// The tracks are linearised at the odometry's poses, laid over the clones, and not at the clones themselves. Those
/// poses fit the images however far off the clones are, so a mount that is degrees out does no harm.
class TrackUpdate {
 public:
  TrackUpdate();

  /// False, with the filter left alone, if the tracks disagree with it.
  bool apply(const TrackConstraint& evidence, tight::Msckf& filter, tight::TrackRecord& record);

 private:
  /// Takes the scene onto the Earth.
  struct Overlay {
    Eigen::Matrix3d R_e_m;
    double scale;
    Eigen::Vector3d mean_m;
    Eigen::Vector3d mean_e;
  };

  [[nodiscard]] Overlay fit_overlay(const TrackConstraint& evidence, const tight::Msckf& filter) const;
  void linearise(const TrackConstraint& evidence, const tight::Msckf& filter, const Overlay& overlay);
  /// Returns the squared innovation for each row.
  double solve(double variance);

  int rank_ = 0;
  Eigen::MatrixXd Ht_;  // the transposed Jacobian, by the focal length and the clones
  Eigen::VectorXd residual_;
  Eigen::MatrixXd cross_;      // P H'
  Eigen::MatrixXd predicted_;  // H P H'
  Eigen::MatrixXd root_;
  Eigen::MatrixXd spread_;
  Eigen::VectorXd whitened_;
  Eigen::VectorXd error_;
};

}  // namespace godwit
