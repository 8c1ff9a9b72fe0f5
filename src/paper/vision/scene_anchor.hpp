#pragma once

#include <vector>

#include "core/geometry/pose.hpp"
#include "odometry/mapping/scene.hpp"

namespace godwit {

/// Where the odometry's scene lies on the Earth, and its scale.
class SceneAnchor {
 public:
  SceneAnchor() { pairs_.reserve(kMostPairs); }

  void clear() { pairs_.clear(); }
  /// Notes where the camera was at the scene's newest keyframe, and fits the anchor to the recent keyframes.
  void learn(const Scene& scene, const Pose& T_e_c, const Eigen::Vector3d& velocity_e);
  /// A new estimate of the GNSS delay moves each noted place along its own velocity.
  void set_gnss_delay(double delay_s);
  /// Shifts the scene so that a point of it lies at a place.
  void pin(const Eigen::Vector3d& point_m, const Eigen::Vector3d& point_e);
  /// Carries the scene along with a camera whose pose was changed.
  void carry(const Pose& T_m_from, const Pose& T_m_to);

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

  std::vector<Pair> pairs_;
  Pose T_e_m_;
  double scale_ = 1;
  double gnss_delay_s_ = 0;
};

}  // namespace godwit
