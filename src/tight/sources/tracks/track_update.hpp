#pragma once

#include "tight/filter/msckf.hpp"
#include "tight/sources/tracks/track_constraint.hpp"

namespace godwit::tight {

struct TrackUpdateOptions {
  /// Squared sigmas for each row. Tracks that disagree a little are trusted less, and those that disagree more are
  /// refused.
  double usual_chi2 = 1.5;
  double worst_chi2 = 20;
  /// Squared sigmas of the sum of the last few changes that tracks have asked of the velocity. Once they are refused
  /// they must do better, or moving ground would get in by turns.
  double worst_pull_chi2 = 45;
  double returning_pull_chi2 = 7;
  /// The share of that sum which outlasts a keyframe, so that it covers about five.
  double pull_kept = 0.8;
  /// In keyframes, for the mean of its squared sigmas. The cause is mostly the rig's, and lasts.
  double pull_memory = 100;
  /// Its least sigma. A smaller pull does no harm.
  double least_pull_mps = 0.01;
  /// The update is linearised anew until the similarity's turn and scale change by less than this, as a share. A mount
  /// that is degrees out takes three or four rounds.
  double settled_change = 1e-3;
  int most_iterations = 5;
};

/// How image tracks have lately fared with a solution.
struct TrackRecord {
  Eigen::Vector3d pull_e = Eigen::Vector3d::Zero();  // a fading sum of their changes to the velocity
  Eigen::Matrix3d pull_covariance = Eigen::Matrix3d::Zero();
  double pull_chi2 = 0;       // of that sum, no higher than the gate
  double mean_pull_chi2 = 0;  // of the accepted ones
  double accepted = 0;        // in that mean
  bool is_refused = false;
  bool is_due = false;                                   // the last that were gathered have yet to be fused
  Eigen::Vector3d disputed_e = Eigen::Vector3d::Zero();  // how far the refused ones would have moved the position

  /// By how many times the tracks' corrections outdo their stated variance. They show as a pull, whose mean on a rigid
  /// rig over bare ground is under one.
  [[nodiscard]] double excess() const { return std::max(mean_pull_chi2, 1.0); }
};

/// Gives a filter's clones what image tracks say of them.
///
/// The tracks are linearised at the odometry's poses, aligned to the clones, and not at the clones themselves. Those
/// poses fit the images however far off the clones are, so a mount that is degrees out does no harm.
class TrackUpdate {
 public:
  explicit TrackUpdate(const TrackUpdateOptions& options = {});

  /// False, with the filter left alone, if the tracks disagree with it.
  bool apply(const TrackConstraint& constraint, Msckf& filter, TrackRecord& record);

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
};

}  // namespace godwit::tight
