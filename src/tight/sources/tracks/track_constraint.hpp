#pragma once

#include <bitset>

#include "core/geometry/camera_model.hpp"
#include "odometry/mapping/point_block.hpp"

namespace godwit {

/// What finished tracks say of a window of keyframes and of the focal length, with the points taken out.
/// Each observation is used once. The linearisation is at the poses that bundle adjustment found.
class TrackConstraint {
 public:
  static constexpr int kWindow = Landmark::kMostObservations;
  static constexpr int kSize = 6 * kWindow + 1;
  /// Place i is the keyframe that lies kWindow - 1 - i before the newest.
  using Places = std::bitset<kWindow>;

  TrackConstraint() : equations_(kSize), rows_(kSize, kSize), values_(kSize) {}

  /// Takes the tracks that have ended or are about to leave the window, or all if the scene `is_ending`.
  /// False if there were none.
  bool gather(Scene& scene, const CameraModel& camera, Places usable, bool is_ending, double variance);

  [[nodiscard]] std::int64_t keyframe_at(int place) const { return first_keyframe_ + place; }
  [[nodiscard]] Places places() const { return places_; }
  [[nodiscard]] const Pose& T_m_c(int place) const { return poses_[place]; }
  /// rows() * (each pose's step, then the focal length's as a share) should equal values(), to within unit noise.
  [[nodiscard]] auto rows() const { return rows_.topRows(rank_); }
  [[nodiscard]] auto values() const { return values_.head(rank_); }

 private:
  void add_track(const Landmark& point, std::span<const Observation> observations, const CameraModel& camera,
                 double variance);
  void take_root();

  std::int64_t first_keyframe_ = 0;
  Places places_;
  std::array<Pose, kWindow> poses_;
  PoseEquations equations_;
  Eigen::MatrixXd rows_;
  Eigen::VectorXd values_;
  int rank_ = 0;
};

/// The derivative of a normalised position, as found with the nominal lens, by the focal length's error as a share.
[[nodiscard]] Eigen::Vector2d focal_derivative(const CameraModel& camera, const Eigen::Vector2d& normalised);

}  // namespace godwit
