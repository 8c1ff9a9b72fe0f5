#include <Eigen/LU>
#include <utility>

#include "odometry/odometry.hpp"

// What becomes of a scene when its camera is better known.
namespace godwit {

void Odometry::recalibrate(const CameraModel& camera) {
  const CameraModel before = std::exchange(camera_, camera);
  if (scene_.newest() <= scene_.first()) return scene_.clear();

  // A keyframe that is held would pull the others back to the old lens, so all that are kept are set free.
  scene_.anchor_at(scene_.newest() - BundleAdjuster::kMostFreeKeyframes);
  for (Landmark& point : scene_.points()) {
    if (point.is_dead) continue;
    for (Observation& observation : std::span(point.observations).first(point.observation_count)) {
      const Keyframe& keyframe = scene_.keyframe(observation.keyframe);
      const Eigen::Vector2d pixel = observation.pixel.cast<double>();
      const std::optional<Eigen::Vector2d> normalised = camera_.normalised_of(pixel, observation.normalised);
      if (!normalised) {
        point.is_dead = true;
        break;
      }
      observation.whitening *=
          before.to_pixel_jacobian(observation.normalised).inverse() * camera_.to_pixel_jacobian(*normalised);
      observation.normalised =
          *normalised - camera_.shutter_shift(pixel, keyframe.T_m_c.to_local(point.position_m), keyframe.motion);
    }
    if (!aim(point, scene_.keyframe(point.host).T_m_c.to_local(point.position_m).z())) point.is_dead = true;
  }

  const Pose T_newest_earlier = scene_.keyframe(scene_.newest()).T_m_c.inverse() * earlier_.T_m_c;
  adjuster_.adjust(scene_, BundleAdjuster::kMostFreeKeyframes);
  fit_.T_m_c = earlier_.T_m_c = scene_.keyframe(scene_.newest()).T_m_c * T_newest_earlier;
  for (Landmark& point : scene_.points()) {
    if (!point.is_triangulated() && !point.is_dead) scene_.place(point);
  }
}

}  // namespace godwit
