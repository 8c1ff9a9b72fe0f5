#pragma once

#include <vector>

#include "core/geometry/pose.hpp"
#include "odometry/mapping/scene.hpp"

namespace godwit {

struct SceneAnchorOptions {
  /// Closer keyframes share one fix's error.
  Time least_pair_spacing = std::chrono::milliseconds(900);
  /// The scene drifts too.
  Time oldest_pair = std::chrono::seconds(150);
  /// A straight flight leaves the roll about its track open, and a short one the rest. Attitude settles them, weighed
  /// as if it had this lever: little enough that an error in the camera's mount does not turn a long track.
  double attitude_lever_m = 15;
  /// The scene is roughly in metres already, which is all there is to go on before the camera has moved.
  double scale_prior_m2 = 4;
};

/// Where the odometry's scene lies on the Earth, and its scale.
class SceneAnchor {
 public:
  explicit SceneAnchor(const SceneAnchorOptions& options = {}) : options_(options) { pairs_.reserve(kMostPairs); }

  void clear() { pairs_.clear(); }
  /// Forgets the keyframes that are older than the newest by more than this.
  void keep_last(Time span);
  /// Notes where the camera was at the scene's newest keyframe, and fits the anchor to the recent keyframes.
  void learn(const Scene& scene, const Pose& T_e_c, const Eigen::Vector3d& velocity_e);
  /// A new estimate of the GNSS delay moves each noted place along its own velocity.
  void set_gnss_delay(double delay_s);
  /// Shifts the scene so that a point of it lies at a place.
  void pin(const Eigen::Vector3d& point_m, const Eigen::Vector3d& point_e);
  /// Turns the scene about a camera, which stays where it is.
  void turn_about(const Pose& T_m_c, const Eigen::Vector3d& turn_c);

  [[nodiscard]] Pose to_earth(const Pose& T_m_c) const { return T_e_m_ * Pose{T_m_c.R, scale_ * T_m_c.t}; }
  [[nodiscard]] double scale() const { return scale_; }
  /// The time that the fit covers.
  [[nodiscard]] double span_s() const { return pairs_.empty() ? 0 : to_seconds(pairs_.back().time - pairs_[0].time); }

 private:
  static constexpr std::size_t kMostPairs = 160;

  struct Pair {
    std::int64_t keyframe;
    Time time;
    Pose T_m_c;
    Pose T_e_c;
    Eigen::Vector3d velocity_e;
  };

  void fit();

  SceneAnchorOptions options_;
  std::vector<Pair> pairs_;
  Pose T_e_m_;
  double scale_ = 1;
  double gnss_delay_s_ = 0;
};

}  // namespace godwit
