#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/geometry/camera_model.hpp"
#include "core/geometry/pose.hpp"
#include "godwit/samples.hpp"
#include "image/kernels.hpp"
#include "odometry/mapping/depth_filter.hpp"
#include "odometry/mapping/jello.hpp"

// m: the odometry's own frame, which is fixed to the ground and roughly in metres.
namespace godwit {

/// Where a frame shows a point.
struct Observation {
  Eigen::Vector2d normalised = Eigen::Vector2d::Zero();  // as if its row had been exposed with the middle one
  Eigen::Matrix2d whitening = Eigen::Matrix2d::Zero();   // turns an error of `normalised` into sigmas
  std::int64_t keyframe = 0;
  Eigen::Vector2f pixel = Eigen::Vector2f::Zero();
};

struct Keyframe {
  Time time{};
  Pose T_m_c;
  Pose T_d_c;  // by dead reckoning
  CameraMotion motion;
  Jello jello;
  int frames = 1;                                           // of which it is the mean
  Eigen::Matrix3d R_first_c = Eigen::Matrix3d::Identity();  // the first of them holds the points' views

  [[nodiscard]] Pose T_m_first() const { return frames == 1 ? T_m_c : T_m_c * Pose{R_first_c.transpose()}; }
};

/// An observation in this keyframe, less its jello.
[[nodiscard]] inline Observation steadied(Observation observation, const Keyframe& keyframe,
                                          const CameraModel& camera) {
  observation.normalised -=
      turn_jacobian(observation.normalised) * keyframe.jello.turn_c(camera.row_share(observation.pixel.cast<double>()));
  return observation;
}

/// Where a rolling shutter shows a point.
[[nodiscard]] inline Eigen::Vector2d exposed_pixel(const CameraModel& camera, const Eigen::Vector3d& point_c,
                                                   const CameraMotion& motion) {
  const Eigen::Vector2d normalised = point_c.hnormalized();
  return camera.to_pixel(normalised + camera.shutter_shift(camera.to_pixel(normalised), point_c, motion));
}

/// The sums of a point's lines of sight, while a keyframe is steadied.
struct MeanSight {
  Eigen::Vector3d ray_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d origin_m = Eigen::Vector3d::Zero();
  int count = 0;
};

/// A seed while its depth filter runs, and a triangulated point from its second observation in a keyframe.
struct alignas(64) Landmark {  // each frame reads the first cache line of every point
  static constexpr int kMostObservations = 16;

  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  int level = 0;
  int misses = 0;  // in a row
  int observation_count = 0;
  bool is_in_view = true;  // of the newest keyframe
  bool is_retired = false;
  bool is_dead = false;
  double measured_parallax_px = 0;
  int still_keyframes = 0;        // in which it has passed the MotionGate
  std::int64_t host = 0;          // the keyframe that first saw it
  std::int64_t spent_until = -1;  // observations up to this keyframe have gone into a filter
  Eigen::Vector3d host_ray_c = Eigen::Vector3d::Zero();
  Eigen::Vector2d host_pixel = Eigen::Vector2d::Zero();
  Eigen::Vector3d host_origin_c = Eigen::Vector3d::Zero();   // of that pixel's line of sight, in a steadied host
  std::uint64_t given_id = 0;                                // if it is tracked elsewhere
  std::int64_t view_keyframe = 0;                            // the last that found it
  Eigen::Vector2f view_offset_px = Eigen::Vector2f::Zero();  // from the view's middle to the point, at its level
  DepthFilter depth;
  MeanSight sight;
  std::array<Observation, kMostObservations> observations;
  FirstView view;

  [[nodiscard]] bool is_triangulated() const { return observation_count >= 2; }
  [[nodiscard]] std::span<const Observation> seen() const {
    return {observations.data(), observations.data() + observation_count};
  }
};

/// The newest keyframes and the points that they first saw. Nothing grows, and nothing is allocated after the start.
class Scene {
 public:
  static constexpr int kKeyframes = 24;
  static constexpr std::size_t kMostPoints = 1500;

  // The room is written to once, or the first keyframes would wait for the system to hand over each page.
  Scene() : points_(kMostPoints) { points_.clear(); }

  /// Keyframes are numbered in order, and go on being so in the next scene.
  void clear();
  /// Drops the oldest keyframe if need be, with the points that it holds, and those that have died.
  void add(const Keyframe& keyframe);
  /// Null if the scene is full.
  [[nodiscard]] Landmark* add_point();

  /// Drops the observations in keyframes before this one, which then holds the scene's place.
  void anchor_at(std::int64_t id);

  [[nodiscard]] std::int64_t first() const { return first_; }
  [[nodiscard]] std::int64_t anchor() const { return anchor_; }
  [[nodiscard]] std::int64_t oldest() const { return std::max(first_, next_ - kKeyframes); }
  [[nodiscard]] std::int64_t newest() const { return next_ - 1; }
  [[nodiscard]] Keyframe& keyframe(std::int64_t id) { return keyframes_[id % kKeyframes]; }
  [[nodiscard]] const Keyframe& keyframe(std::int64_t id) const { return keyframes_[id % kKeyframes]; }
  [[nodiscard]] std::span<Landmark> points() { return points_; }
  [[nodiscard]] std::span<const Landmark> points() const { return points_; }

  /// Its units in a metre, by dead reckoning over the last few keyframes.
  [[nodiscard]] double scale() const;

  /// Puts a seed where its depth filter and its host now say.
  void place(Landmark& seed) const {
    seed.position_m = keyframe(seed.host).T_m_c * (seed.host_ray_c / seed.depth.inverse_depth());
  }

 private:
  std::array<Keyframe, kKeyframes> keyframes_;
  std::int64_t first_ = 0;
  std::int64_t anchor_ = 0;
  std::int64_t next_ = 0;
  std::vector<Landmark> points_;
};

}  // namespace godwit
