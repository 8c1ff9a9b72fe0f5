#include <gtest/gtest.h>

#include <Eigen/LU>

#include "odometry/mapping/bundle_adjustment.hpp"
#include "odometry/tracking/sparse_alignment.hpp"
#include "support/point_scene.hpp"

namespace godwit {
namespace {

TEST(DepthFilter, SettlesOnTheTrueMeasurementsAmongFalseOnes) {
  test::Dice dice(4);
  DepthFilter depth(1, 0.15);
  for (int i = 0; i < 40; ++i) depth.update(i % 4 == 3 ? 1 + dice.normal(0.4) : 1.1 + dice.normal(0.01), 1e-4);
  EXPECT_NEAR(depth.inverse_depth(), 1.1, 0.005);
  EXPECT_LT(std::sqrt(depth.variance()), 0.003);
  EXPECT_NEAR(depth.true_share(), 0.75, 0.07);
}

TEST(VisionJacobians, MatchDifferences) {
  const Pose T_m_c{so3_exp({0.1, -0.2, 0.7}), {30, -20, 5}};
  const Eigen::Vector3d point_m(200, 100, 900);
  const Observation observation{T_m_c.to_local(point_m).hnormalized(), Eigen::Matrix2d{{2, 0}, {1, 3}}};
  const LinearObservation linear = linearise(T_m_c, observation, weigh(T_m_c, point_m, observation, 1));
  EXPECT_TRUE(linearise(T_m_c, observation, weigh(T_m_c, -point_m, observation, 1)).by_pose.isZero(0)) << "behind";
  const auto seen = [&](const Eigen::VectorXd& dx) -> Eigen::Vector2d {
    return observation.whitening * plus(T_m_c, dx.head<6>()).to_local(point_m + dx.tail<3>()).hnormalized();
  };
  const Eigen::MatrixXd J = test::differences(9, 1e-5, seen).transpose();
  EXPECT_LT(test::largest_gap(linear.by_pose, J.topRows(6)), 1e-8);
  EXPECT_LT(test::largest_gap(linear.by_point, J.bottomRows(3)), 1e-8);

  const Eigen::Vector3d down = Eigen::Vector3d(0.2, -0.1, 1).normalized();
  const auto on_ground = [&](const Eigen::Vector2d& dx) -> Eigen::Vector2d {
    const Eigen::Vector3d ray = (point_m.hnormalized() + dx).homogeneous();
    return (T_m_c * (ray * down.dot(point_m) / down.dot(ray))).hnormalized();
  };
  EXPECT_LT(test::largest_gap(level_ground_affine(T_m_c, point_m, down), test::differences(2, 1e-6, on_ground)), 1e-7);
}

TEST(PoseRefiner, FindsThePoseAndTheFalseMatches) {
  Scene scene;
  test::fill_scene(scene, 2);
  std::vector<Match> matches;
  for (Landmark& point : scene.points())
    matches.push_back({&point, point.observations[1], point.observations[1].whitening});
  for (std::size_t i = 0; i < matches.size(); i += 5) matches[i].observation.normalised.x() += 0.004;
  const Pose truth = scene.keyframe(1).T_m_c;
  const Pose start = plus(truth, (PoseStep() << 0.003, 0, -0.002, 2, -3, 1).finished());
  const PoseFit fit = PoseRefiner().refine(matches, start, {start, 0.1, 100});
  EXPECT_LT((fit.T_m_c.t - truth.t).norm(), 0.1);
  EXPECT_EQ(fit.inliers, 240);
  EXPECT_FALSE(matches[5].is_inlier);
}

TEST(PointBlock, LeavesTheSchurComplementOfThePoses) {
  constexpr int kLeft = 2 * 6;
  test::Dice dice(2);
  Eigen::MatrixXd J = Eigen::MatrixXd::Zero(4, kLeft + 3);  // the point's columns are last
  Eigen::VectorXd residual(4);
  PoseEquations equations(kLeft);
  PointBlock block;
  block.begin(0);
  for (int pose = 0; pose < 2; ++pose) {
    for (int row = 2 * pose; row < 2 * pose + 2; ++row) {
      for (int i = 0; i < kLeft + 3; ++i) J(row, i) = i < 12 && i / 6 != pose ? 0 : dice.normal();
      residual[row] = dice.normal();
    }
    block.add({residual.segment<2>(2 * pose), J.block<2, 3>(2 * pose, kLeft).transpose(),
               J.block<2, 6>(2 * pose, 6 * pose).transpose()},
              6 * pose, equations);
  }
  const Eigen::MatrixXd whole = J.transpose().lazyProduct(J);
  const Eigen::VectorXd gradient = J.transpose().lazyProduct(residual);
  block.eliminate(equations);

  const Eigen::MatrixXd carry =
      whole.topRightCorner(kLeft, 3).lazyProduct(Eigen::Matrix3d(whole.bottomRightCorner<3, 3>().inverse()));
  const Eigen::MatrixXd gap =
      equations.normal - whole.topLeftCorner(kLeft, kLeft) + carry.lazyProduct(whole.bottomLeftCorner(3, kLeft));
  EXPECT_LT(Eigen::MatrixXd(gap.triangularView<Eigen::Lower>()).norm(), 1e-9);
  EXPECT_LT((equations.gradient - gradient.head(kLeft) + carry.lazyProduct(gradient.tail(3))).norm(), 1e-9);
}

TEST(BundleAdjuster, MendsPosesAndPointsAndKillsAFalsePoint) {
  Scene scene;
  test::fill_scene(scene, 14);
  const Pose truth = scene.keyframe(13).T_m_c;
  const Eigen::Vector3d point_m = scene.points()[1].position_m;
  test::Dice dice(6);
  for (int k = 4; k < 14; ++k) scene.keyframe(k).T_m_c.t += dice.normal3(0.5);
  for (Landmark& point : scene.points()) point.position_m.z() += dice.normal(3);
  scene.points()[0].observations[13].normalised.y() += 0.003;
  BundleAdjuster().adjust(scene);
  EXPECT_LT((scene.keyframe(13).T_m_c.t - truth.t).norm(), 0.1);
  EXPECT_LT((scene.points()[1].position_m - point_m).norm(), 0.3);
  EXPECT_TRUE(scene.points()[0].is_dead);
  EXPECT_EQ(std::ranges::count(scene.points(), true, &Landmark::is_dead), 1);
}

}  // namespace
}  // namespace godwit
