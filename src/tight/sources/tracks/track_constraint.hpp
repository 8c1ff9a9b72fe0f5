#pragma once

#include <bitset>

#include "tight/sources/tracks/track_noise.hpp"
#include "tight/sources/tracks/window_equations.hpp"

namespace godwit::tight {

struct TrackConstraintOptions {
  TrackNoiseOptions noise;
  /// Between a track's first and last ray. With less, its point's depth is too open to take out.
  double least_parallax_rad = 0.005;
  /// How well the odometry knows the step between two old keyframes: the turn, and the shift as a share of the step.
  double link_sigma_rad = 1e-3;
  double link_sigma_share = 0.01;
};

/// What is known of the camera for which the scene's observations stand.
struct CameraBelief {
  const CameraModel& model;
  LensVector lens = LensVector::Zero();  // the states that give that model
  double lens_variance = 0;              // that the linear model leaves out of each whitened residual
  std::optional<WobblePrior> wobble;
};

/// The multi-state constraint: what finished tracks say of a window of keyframes and of the lens, with the points and
/// the wobbles taken out. Each observation is used once. The linearisation is at the poses that bundle adjustment
/// found.
class TrackConstraint {
 public:
  static constexpr int kWindow = CloneWindow::kClones;
  static constexpr int kUnknowns = WindowEquations::kShared;
  /// Place i is the keyframe that lies kWindow - 1 - i before the newest.
  using Places = std::bitset<kWindow>;

  explicit TrackConstraint(const TrackConstraintOptions& options = {})
      : options_(options), noise_(options.noise), news_(kUnknowns), rows_(kUnknowns, kUnknowns), values_(kUnknowns) {}

  /// Takes the tracks that have ended or are about to leave the window, or all if the scene `is_ending`. False if there
  /// were none.
  bool gather(Scene& scene, const CameraBelief& camera, const CloneWindow& clones, bool is_ending);

  [[nodiscard]] std::int64_t keyframe_at(int place) const { return first_keyframe_ + place; }
  [[nodiscard]] Places places() const { return places_; }
  [[nodiscard]] const Pose& T_m_c(int place) const { return window_[place].T_m_first; }
  [[nodiscard]] const LensVector& lens() const { return lens_; }
  /// rows() * (each pose's step, then the lens's) should equal values(), to within unit noise.
  [[nodiscard]] auto rows() const { return rows_.topRows(rank_); }
  [[nodiscard]] auto values() const { return values_.head(rank_); }

 private:
  /// A keyframe's unknowns keep their meaning from the first track through it to the last, while bundle adjustment
  /// goes on moving it.
  struct Place {
    Pose T_m_first;  // from which its step counts
    WobblePrior wobble;
    double cycles = 0;
    Pose T_m_c;  // as it is now
    PoseStep step = PoseStep::Zero();
    PoseMatrix by_step = PoseMatrix::Identity();  // takes a derivative by a step from there to one from the first
    CameraMotion motion;
  };
  using Track = std::span<const Observation>;

  /// Brings the window to the scene's newest keyframe.
  void slide(const Scene& scene, const CameraBelief& camera, Places usable);
  void follow(const Keyframe& keyframe, const CameraBelief& camera, int place);
  [[nodiscard]] const Place& place_of(const Observation& seen) const {
    return window_[seen.keyframe - first_keyframe_];
  }
  [[nodiscard]] Eigen::Vector3d refined(const Eigen::Vector3d& point_m, Track track) const;
  void add_track(const Landmark& point, Track track, const Scene& scene, const CameraBelief& camera);
  void take_root();

  TrackConstraintOptions options_;
  TrackNoise noise_;
  std::int64_t first_keyframe_ = 0;
  Places places_;  // on which the equations bear
  std::array<Place, kWindow> window_;
  LensVector lens_ = LensVector::Zero();
  WindowEquations equations_;
  PoseEquations news_;
  Eigen::MatrixXd rows_;
  Eigen::VectorXd values_;
  int rank_ = 0;
};

}  // namespace godwit::tight
