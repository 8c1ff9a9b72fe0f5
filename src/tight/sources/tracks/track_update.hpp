#pragma once

#include "tight/filter/msckf.hpp"
#include "tight/sources/tracks/track_constraint.hpp"

namespace godwit::tight {

struct TrackUpdateOptions {
  /// Squared sigmas for each row. Tracks that disagree a little are trusted less, and those that disagree more are
  /// refused.
  double usual_chi2 = 1.5;
  double worst_chi2 = 20;
  /// Errors that tracks share last over several updates, so each tells only this share of what it seems to of a
  /// failure.
  double evidence_share = 0.4;
  /// In squared sigmas: all that a refused update tells of one.
  double refused_chi2 = 12;
  /// The update is linearised anew until the similarity's turn and scale change by less than this, as a share. A mount
  /// that is degrees out takes three or four rounds.
  double settled_change = 1e-3;
  int most_iterations = 5;
};

/// Gives a filter's clones what image tracks say of them.
///
/// The tracks are linearised at the odometry's poses, aligned to the clones, and not at the clones themselves. Those
/// poses fit the images however far off the clones are, so a mount that is degrees out does no harm.
class TrackUpdate {
 public:
  explicit TrackUpdate(const TrackUpdateOptions& options = {});

  /// False, with the state left alone, if the tracks disagree with it. Either way they speak of failures, if they
  /// `are_witnesses`.
  bool apply(const TrackConstraint& constraint, Msckf& filter, bool are_witnesses = true);
  /// The squared sigmas of the change that the last tracks asked of the velocity.
  [[nodiscard]] double velocity_chi2() const { return velocity_chi2_; }

 private:
  /// Takes the scene onto the Earth.
  struct Similarity {
    Eigen::Matrix3d R_e_m;
    double scale;
    Eigen::Vector3d mean_m;
    Eigen::Vector3d mean_e;
  };

  [[nodiscard]] Similarity fit_similarity(const TrackConstraint& constraint, const Msckf& filter) const;
  void move_null_space(const TrackConstraint& constraint, const Msckf& filter, const Similarity& similarity);
  void linearise(const TrackConstraint& constraint, const Msckf& filter, const Similarity& similarity);
  /// Returns the squared innovation for each row.
  double solve(double variance);
  void weigh_failures(double weight, Signatures& signatures);

  TrackUpdateOptions options_;
  Similarity first_{};  // onto the clones before the update
  int rank_ = 0;
  Eigen::MatrixXd Ht_;  // the transposed Jacobian, by the lens and the clones
  Eigen::VectorXd innovation_;
  Eigen::MatrixXd cross_;      // P H'
  Eigen::MatrixXd predicted_;  // H P H'
  Eigen::MatrixXd root_;       // of the innovation's covariance
  Eigen::MatrixXd gain_;       // for whitened innovations
  Eigen::VectorXd whitened_;
  Eigen::VectorXd error_;
  Eigen::MatrixXd seen_;  // what each supposed step would have added to the whitened innovations
  double velocity_chi2_ = 0;
};

}  // namespace godwit::tight
