#include <gtest/gtest.h>

#include "support/point_scene.hpp"
#include "vision/bundle_adjustment.hpp"
#include "vision/sparse_alignment.hpp"
#include "vision/track_evidence.hpp"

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
  const Sighting sighting{T_m_c.to_local(point_m).hnormalized(), Eigen::Matrix2d{{2, 0}, {1, 3}}};
  const LinearSighting linear = linearise(T_m_c, sighting, weigh(T_m_c, point_m, sighting, 1));
  EXPECT_TRUE(linearise(T_m_c, sighting, weigh(T_m_c, -point_m, sighting, 1)).by_pose.isZero(0)) << "behind";
  const auto seen = [&](const Eigen::VectorXd& dx) -> Eigen::Vector2d {
    return sighting.whitening * plus(T_m_c, dx.head<6>()).to_local(point_m + dx.tail<3>()).hnormalized();
  };
  const Eigen::MatrixXd J = test::differences(9, 1e-5, seen).transpose();
  EXPECT_LT(test::largest_gap(linear.by_pose, J.topRows(6)), 1e-8);
  EXPECT_LT(test::largest_gap(linear.by_point, J.bottomRows(3)), 1e-8);

  const Eigen::Vector3d down = Eigen::Vector3d(0.2, -0.1, 1).normalized();
  const auto on_ground = [&](const Eigen::Vector2d& dx) -> Eigen::Vector2d {
    const Eigen::Vector3d ray = (point_m.hnormalized() + dx).homogeneous();
    return (T_m_c * (ray * down.dot(point_m) / down.dot(ray))).hnormalized();
  };
  EXPECT_LT(test::largest_gap(level_ground_map(T_m_c, point_m, down), test::differences(2, 1e-6, on_ground)), 1e-7);

  const CameraModel camera(test::kSceneLens);
  const auto found = [&](const Eigen::VectorXd& share) -> Eigen::Vector2d {
    Lens real = test::kSceneLens;
    real.fx_px = real.fy_px = real.fx_px * (1 + share[0]);
    return camera.ray(CameraModel(real).to_pixel({0.4, -0.3})).head<2>();
  };
  EXPECT_LT(test::largest_gap(focal_derivative(camera, {0.4, -0.3}), test::differences(1, 1e-4, found)), 1e-5);
}

TEST(PoseRefiner, FindsThePoseAndTheFalseMatchesAndYieldsHalfwayToAnAttitudePrior) {
  LocalMap map;
  test::fill_scene(map, 2);
  std::vector<Match> matches;
  for (MapPoint& point : map.points()) matches.push_back({&point, point.sightings[1], point.sightings[1].whitening});
  for (std::size_t i = 0; i < matches.size(); i += 5) matches[i].sighting.normalised.x() += 0.004;
  const Pose truth = map.keyframe(1).T_m_c;
  const Pose start = plus(truth, (PoseStep() << 0.003, 0, -0.002, 2, -3, 1).finished());
  const PoseFit fit = PoseRefiner().refine(matches, start, {start, 0.1, 100});
  EXPECT_LT((fit.T_m_c.t - truth.t).norm(), 0.1);
  EXPECT_EQ(fit.inliers, 240);
  EXPECT_FALSE(matches[5].is_inlier);

  // The camera swings about the ground that it sees.
  const Pose step = fit.T_m_c.inverse() * with_attitude_prior(fit, {0, 2e-4, 0});
  EXPECT_LT((so3_log(step.R) - Eigen::Vector3d(0, 1e-4, 0)).norm(), 1e-9);
  EXPECT_NEAR(step.t.x(), -0.1, 0.015);
}

TEST(PosePrior, AloneLeadsToItsPoseInOneStep) {
  const Pose estimate{so3_exp({0.3, -1, 0.5}), {10, 20, -5}};
  const PoseStep step = (PoseStep() << 0.003, 0.001, -0.002, 2, -3, 1).finished();
  PoseMatrix normal = PoseMatrix::Zero();
  PoseStep gradient = PoseStep::Zero();
  PosePrior{plus(estimate, step), 0.1, 100}.add_to(estimate, normal, gradient);
  EXPECT_LT((gradient.cwiseQuotient(normal.diagonal()) - step).norm(), 1e-9);
}

TEST(BundleAdjuster, MendsPosesAndPointsAndKillsAFalsePoint) {
  LocalMap map;
  test::fill_scene(map, 14);
  const Pose truth = map.keyframe(13).T_m_c;
  const Eigen::Vector3d point_m = map.points()[1].position_m;
  test::Dice dice(6);
  for (int k = 4; k < 14; ++k) map.keyframe(k).T_m_c.t += dice.normal3(0.5);
  for (MapPoint& point : map.points()) point.position_m.z() += dice.normal(3);
  map.points()[0].sightings[13].normalised.y() += 0.003;
  BundleAdjuster().adjust(map);
  EXPECT_LT((map.keyframe(13).T_m_c.t - truth.t).norm(), 0.1);
  EXPECT_LT((map.points()[1].position_m - point_m).norm(), 0.3);
  EXPECT_TRUE(map.points()[0].is_dead);
  EXPECT_EQ(std::ranges::count(map.points(), true, &MapPoint::is_dead), 1);
}

TEST(TrackEvidence, SaysNothingOfPlaceTurnOrScaleAndUsesEachSightingOnce) {
  LocalMap map;
  test::fill_scene(map, TrackEvidence::kWindow);
  const CameraModel camera(test::kSceneLens);
  TrackEvidence evidence;
  ASSERT_TRUE(evidence.gather(map, camera, TrackEvidence::Places().set(), true, 1));
  Eigen::MatrixXd null_space = Eigen::MatrixXd::Zero(TrackEvidence::kSize, 7);
  for (int place = 0; place < TrackEvidence::kWindow; ++place) {
    const Eigen::Matrix3d R_c_m = evidence.T_m_c(place).R.transpose();
    const Eigen::Vector3d& t = evidence.T_m_c(place).t;
    null_space.block<3, 3>(6 * place, 0) = R_c_m;
    null_space.block<3, 7>(6 * place + 3, 0) << -R_c_m * skew(t), R_c_m, R_c_m * t;
  }
  const Eigen::MatrixXd rows = evidence.rows();
  EXPECT_EQ(rows.rows(), TrackEvidence::kSize - 7);
  EXPECT_LT(rows.lazyProduct(null_space).norm(), 1e-4);
  EXPECT_GT(rows.col(3).norm(), 100);  // a metre of one pose alone is many sigmas
  EXPECT_NEAR(evidence.values().squaredNorm() / static_cast<double>(rows.rows()), 0.8, 0.4);
  EXPECT_FALSE(evidence.gather(map, camera, TrackEvidence::Places().set(), true, 1));
}

}  // namespace
}  // namespace godwit
