#include "tight/sources/tracks/jello_filter.hpp"

#include <gtest/gtest.h>

#include "support/point_scene.hpp"

namespace godwit::tight {
namespace {

TEST(Jello, TurnAndFlowMatchDifferences) {
  const Eigen::Vector3d point_c(60, -40, 150);
  const auto seen = [&](const PoseStep& step) -> Eigen::Vector2d {
    return plus(Pose{}, step).to_local(point_c).hnormalized();
  };
  const Eigen::MatrixXd by_pose = test::differences(6, 1e-5, seen);
  EXPECT_LT(test::largest_gap(turn_jacobian(point_c.hnormalized()), by_pose.leftCols(3)), 1e-8);
  const CameraMotion motion{{0.2, -0.1, 0.15}, {3, -22, 1}};
  EXPECT_LT((motion.flow(point_c) - by_pose * (PoseStep() << motion.rate_c, motion.velocity_c).finished()).norm(),
            1e-8);
}

/// The root mean square, in pixels, of the jello that is put into a scene's keyframes and not found again.
double missed_jello_px(double cycles, double size_px) {
  const CameraModel camera(test::kSceneLens, 0.02);
  Scene scene;
  test::fill_scene(scene, 16);
  test::Dice dice(11);
  std::vector<Jello> waves;
  for (int k = 0; k < 16; ++k) {
    const double phase_rad = dice.normal(10);
    waves.push_back({cycles, size_px / camera.focal_px() * Eigen::Vector3d(0.8, -0.5, 0.3) *
                                 Eigen::RowVector2d(std::cos(phase_rad), std::sin(phase_rad))});
  }
  for (Landmark& point : scene.points()) {
    for (Observation& observation : point.observations) {
      observation.pixel = camera.to_pixel(observation.normalised).cast<float>();
      const double row = camera.row_share(observation.pixel.cast<double>());
      if (std::abs(row) > 0.5) observation.whitening.setZero();
      observation.normalised += turn_jacobian(observation.normalised) * waves[observation.keyframe].turn_c(row);
    }
  }
  JelloOptions exact_points;
  exact_points.hidden_observations = 0;
  JelloFilter filter(exact_points);
  for (int i = 0; i < 5; ++i) filter.find(camera, scene, 10);
  double sum_px2 = 0;
  for (int k = 6; k < 16; ++k) {
    for (int band = -5; band < 5; ++band) {
      const double row = (band + 0.5) / 10;
      sum_px2 +=
          (camera.focal_px() * (scene.keyframe(k).jello.turn_c(row) - waves[k].turn_c(row))).head<2>().squaredNorm();
    }
  }
  return std::sqrt(sum_px2 / 100);
}

TEST(JelloFilter, FindsWavesOfAnyLengthAndNoneWhereThereIsNone) {
  for (const double cycles : {1.4, 2.5, 5.0}) EXPECT_LT(missed_jello_px(cycles, 0.4), 0.06) << cycles;
  EXPECT_LT(missed_jello_px(2, 0), 0.015);
}

}  // namespace
}  // namespace godwit::tight
