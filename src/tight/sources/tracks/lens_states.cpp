#include "tight/sources/tracks/lens_states.hpp"

#include "all_sources.inc"

namespace godwit::tight {

LensJacobian lens_jacobian(const Sight& sight) {
  LensJacobian J;
  Registry::for_each([&]<typename E>(E) {
    if constexpr (E::kIsLens) {
      constexpr int kColumn = state_index<typename E::Type, 0>() - kFirstLensState;
      static_assert(kColumn >= 0, "put the lens's entries last in registry.hpp");
      J.middleCols<E::kStates>(kColumn) = E::Type::pixel_jacobian(sight);
    }
  });
  return J;
}

LensMatrix edge_metric_px2(const CameraModel& camera, const CameraMotion& motion, double depth) {
  constexpr double kReach = 0.85;  // of the way to each corner, as few points are followed further
  const Eigen::Vector2d corner = kReach * std::sqrt(camera.widest_normalised2()) *
                                 Eigen::Vector2d(camera.lens().width_px, camera.lens().height_px).normalized();
  LensMatrix metric = LensMatrix::Zero();
  for (const double x : {-corner.x(), corner.x()}) {
    for (const double y : {-corner.y(), corner.y()}) {
      const LensJacobian J = lens_jacobian({camera, depth * Eigen::Vector3d(x, y, 1), motion});
      metric += J.transpose() * J / 4;
    }
  }
  return metric;
}

}  // namespace godwit::tight
