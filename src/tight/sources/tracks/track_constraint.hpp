#pragma once

#include <bitset>

#include "core/geometry/camera_model.hpp"
#include "odometry/mapping/point_block.hpp"
#include "tight/sources/tracks/clone_window.hpp"
#include "tight/sources/tracks/lens_states.hpp"

namespace godwit::tight {

struct TrackConstraintOptions {
  /// Between a track's first and last ray. With less, its point's depth is too open to take out.
  double least_parallax_rad = 0.005;
};

/// The errors that are expected of observations.
struct TrackNoise {
  double variance = 1;  // of each one's whitened residual
  /// Of a turn that all of one keyframe's share. Tracks that end together lay in much the same rows of each keyframe.
  double shared_turn_rad2 = 0;
};

/// The multi-state constraint: what finished tracks say of a window of keyframes and of the lens, with the points
/// projected out. Each observation is used once. The linearisation is at the poses that bundle adjustment found.
class TrackConstraint {
 public:
  static constexpr int kWindow = CloneWindow::kClones;
  static constexpr int kUnknowns = 6 * kWindow + kLensStates;
  /// Place i is the keyframe that lies kWindow - 1 - i before the newest.
  using Places = std::bitset<kWindow>;

  explicit TrackConstraint(const TrackConstraintOptions& options = {})
      : options_(options), equations_(kUnknowns), rows_(kUnknowns, kUnknowns), values_(kUnknowns) {
    squared_.reserve(Scene::kMostPoints * kWindow);
  }

  /// Takes the tracks that have ended or are about to leave the window, or all if the scene `is_ending`.
  /// `camera` is the model with the states `lens`. False if there were none.
  bool gather(Scene& scene, const CameraModel& camera, const LensVector& lens, const CloneWindow& clones,
              bool is_ending, const TrackNoise& noise);
  /// That of the whitened residuals of the tracks that were last taken. Empty if they were too few.
  [[nodiscard]] std::optional<double> found_variance();

  [[nodiscard]] std::int64_t keyframe_at(int place) const { return first_keyframe_ + place; }
  [[nodiscard]] Places places() const { return places_; }
  [[nodiscard]] const Pose& T_m_c(int place) const { return poses_[place]; }
  [[nodiscard]] const TrackNoise& noise() const { return noise_; }
  [[nodiscard]] const LensVector& lens() const { return lens_; }
  /// rows() * (each pose's step, then the lens's) should equal values(), to within unit noise.
  [[nodiscard]] auto rows() const { return rows_.topRows(rank_); }
  [[nodiscard]] auto values() const { return values_.head(rank_); }

 private:
  [[nodiscard]] Eigen::Vector3d refined(const Eigen::Vector3d& point_m, std::span<const Observation> observations,
                                        double variance) const;
  void add_track(const Eigen::Vector3d& point_m, std::span<const Observation> observations, const CameraModel& camera,
                 double variance);
  void take_root();

  TrackConstraintOptions options_;
  std::int64_t first_keyframe_ = 0;
  Places places_;
  std::array<Pose, kWindow> poses_;
  std::array<CameraMotion, kWindow> motions_;
  TrackNoise noise_;
  LensVector lens_ = LensVector::Zero();
  PoseEquations equations_;
  Eigen::MatrixXd rows_;
  Eigen::VectorXd values_;
  std::vector<double> squared_;  // of each whitened residual
  int rank_ = 0;
};

}  // namespace godwit::tight
