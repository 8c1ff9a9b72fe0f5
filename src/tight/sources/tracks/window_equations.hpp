#pragma once

#include <span>

#include "core/geometry/pose_prior.hpp"
#include "odometry/mapping/point_block.hpp"
#include "tight/filter/clone_window.hpp"
#include "tight/sources/tracks/lens_states.hpp"
#include "tight/sources/tracks/wobble.hpp"

namespace godwit::tight {

/// Normal equations of tracks over a window of keyframes: the pose and the wobble of each, and the lens. Place 0 is the
/// oldest.
///
/// Tracks that end together lay in the same rows of a keyframe, so its wobble is learned over many updates. It is no
/// state of the filter. What is known of it for given poses stays here, and the filter gets the rest.
class WindowEquations {
 public:
  static constexpr int kWindow = CloneWindow::kClones;
  /// Those that the filter shares: each pose's step, and then the lens's.
  static constexpr int kShared = 6 * kWindow + kLensStates;

  /// One observation, whitened and weighted.
  struct Row {
    int place = 0;
    LinearObservation linear;
    Eigen::Matrix<double, kLensStates, 2> by_lens;
    Eigen::Matrix<double, kWobbles, 2> by_wobble;
  };

  /// What is roughly known of the oldest pose without the filter: its step is `offset` plus `carry` times the next's.
  struct Link {
    PoseMatrix carry = PoseMatrix::Zero();
    PoseStep offset = PoseStep::Zero();
    PoseStep weights = PoseStep::Ones();  // one over each variance
  };

  WindowEquations();

  void clear(bool has_wobble);
  [[nodiscard]] bool has_wobble() const { return has_wobble_; }
  [[nodiscard]] int first_open() const { return first_open_; }

  /// The rows' places must rise, and none may have been closed. The point is taken out.
  void add_track(std::span<const Row> rows);
  /// What the tracks since the last call say of the shared unknowns, whatever the wobbles are. Only the lower half of
  /// the matrix is filled.
  void take(PoseEquations& news);

  /// No track will pass through a place before this one again.
  void close_wobbles_before(int place);
  /// Drops the oldest place, and adds an empty one.
  void slide(const Link& link);

 private:
  // The wobbles from the oldest on, the lens, and the poses from the newest back. So a track fills one square.
  static constexpr int kLens = kWobbles * kWindow;
  static constexpr int kAll = kLens + kShared;
  [[nodiscard]] static int pose_at(int place) { return kAll - 6 * (place + 1); }
  [[nodiscard]] static int index_of_shared(int shared);

  /// Takes one wobble out of the unknowns that follow it, by the Schur complement.
  void eliminate(int place, Eigen::MatrixXd& normal, Eigen::VectorXd& gradient);

  bool has_wobble_ = false;
  int first_open_ = 0;
  Eigen::MatrixXd normal_;  // its lower half
  Eigen::VectorXd gradient_;
  // Scratch space.
  Eigen::MatrixXd spare_normal_;
  Eigen::VectorXd spare_gradient_;
  Eigen::Matrix<double, Eigen::Dynamic, kWobbles> columns_;
};

}  // namespace godwit::tight
