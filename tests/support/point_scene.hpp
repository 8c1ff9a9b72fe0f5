#pragma once

#include "core/geometry/camera_model.hpp"
#include "odometry/mapping/scene.hpp"
#include "support/numeric.hpp"

namespace godwit::test {

inline const Lens kSceneLens{1024, 768, 1100, 1100, 511.5, 383.5, Distortion::kRadialTangential, {-0.1}};

/// Keyframes 60 m apart over hills 1 km below, with exact poses and points, and observations good to 0.05 pixels.
inline void fill_scene(Scene& scene, int keyframes) {
  constexpr double kSigma = 0.05 / 1100;
  Dice dice(5);
  for (int k = 0; k < keyframes; ++k) {
    const Pose T_m_c{so3_exp(dice.normal3(0.03)), Eigen::Vector3d(60.0 * k, 0, 0) + dice.normal3(2)};
    scene.add({std::chrono::seconds(2 * k), T_m_c, T_m_c});
  }
  for (int i = 0; i < 300; ++i) {
    Landmark& point = *scene.add_point();
    point.position_m = Eigen::Vector3d{30.0 * keyframes + dice.normal(200), dice.normal(200), 1000 + dice.normal(30)};
    for (int k = 0; k < keyframes; ++k) {
      const Eigen::Vector2d exact = scene.keyframe(k).T_m_c.to_local(point.position_m).hnormalized();
      point.observations[point.observation_count++] = {exact + dice.normal3(kSigma).head<2>(),
                                                       Eigen::Matrix2d::Identity() / kSigma, k};
    }
  }
}

}  // namespace godwit::test
