#include <gtest/gtest.h>

#include "support/point_scene.hpp"
#include "tight/system.hpp"

namespace godwit {
namespace {

TEST(Radius95, HoldsThatShareOfLinesEllipsesAndCircles) {
  test::Dice dice(9);
  for (const double minor_m : {0.0, 1.5, 2.4, 3.0}) {
    const Eigen::Matrix2d axes = Eigen::Rotation2Dd(0.7).matrix() * Eigen::Vector2d(3, minor_m).asDiagonal();
    const double radius_m = radius95_m(axes * axes.transpose());
    int inside = 0;
    for (int i = 0; i < 100'000; ++i) inside += (axes * dice.normal3().head<2>()).norm() < radius_m ? 1 : 0;
    EXPECT_NEAR(inside, 95'000, 300) << minor_m;
  }
}

TEST(TrackConstraint, SaysNothingOfPlaceTurnOrScaleAndUsesEachObservationOnce) {
  Scene scene;
  test::fill_scene(scene, TrackConstraint::kWindow);
  const CameraModel camera(test::kSceneLens);
  TrackConstraint evidence;
  ASSERT_TRUE(evidence.gather(scene, camera, TrackConstraint::Places().set(), true, 1));
  Eigen::MatrixXd null_space = Eigen::MatrixXd::Zero(TrackConstraint::kSize, 7);
  for (int place = 0; place < TrackConstraint::kWindow; ++place) {
    const Eigen::Matrix3d R_c_m = evidence.T_m_c(place).R.transpose();
    const Eigen::Vector3d& t = evidence.T_m_c(place).t;
    null_space.block<3, 3>(6 * place, 0) = R_c_m;
    null_space.block<3, 7>(6 * place + 3, 0) << -R_c_m * skew(t), R_c_m, R_c_m * t;
  }
  const Eigen::MatrixXd rows = evidence.rows();
  EXPECT_EQ(rows.rows(), TrackConstraint::kSize - 7);
  EXPECT_LT(rows.lazyProduct(null_space).norm(), 1e-4);
  EXPECT_GT(rows.col(3).norm(), 100);  // a metre of one pose alone is many sigmas
  EXPECT_NEAR(evidence.values().squaredNorm() / static_cast<double>(rows.rows()), 0.8, 0.4);
  EXPECT_FALSE(evidence.gather(scene, camera, TrackConstraint::Places().set(), true, 1));
}

TEST(FocalScale, DerivativeMatchesDifferences) {
  const CameraModel camera(test::kSceneLens);
  const auto found = [&](const Eigen::VectorXd& share) -> Eigen::Vector2d {
    Lens real = test::kSceneLens;
    real.fx_px = real.fy_px = real.fx_px * (1 + share[0]);
    return camera.ray(CameraModel(real).to_pixel({0.4, -0.3})).head<2>();
  };
  EXPECT_LT(test::largest_gap(focal_derivative(camera, {0.4, -0.3}), test::differences(1, 1e-4, found)), 1e-5);
}

/// A filter that flies north, unsure of its place, heading and speed, with a clone every two seconds.
class NullSpace : public testing::Test {
 protected:
  NullSpace() : filter({.imu = {1e-4, 0, 1e-3, 0}, .camera = camera()}, start(), TrackConstraint::kWindow) {}

  static CameraCalibration camera() {
    return {.lens = test::kSceneLens, .mount_sigma_rad = 0, .delay_sigma_s = 0, .focal_sigma = 0};
  }
  static Start start() {
    return {.imu = sample(0),
            .position = {0, 0, 1000},
            .position_sigma_n = {100, 100, 100},
            .velocity_n = {{30, 0, 0}, {0.5, 1, 0.5}},
            .alignment = {.attitude_sigma_rad = 1e-3},
            .heading_sigma_rad = 0.03};
  }
  static ImuSample sample(int step) {
    return {std::chrono::milliseconds(50 * step), {kEarthRateRadps, 0, 0}, -LocalEarth({0, 0, 1000}).gravity_n()};
  }

  /// The true flight has the same shape, but veers by `veer_m` at its end.
  bool fly_and_see(double veer_m) {
    const Pose T_m_e = Pose{filter.R_e_n(), filter.state().T_e_b.t}.inverse();
    Scene scene;
    test::fill_scene(scene, TrackConstraint::kWindow);
    for (int k = 0; k < TrackConstraint::kWindow; ++k) {
      for (int step = 1; step <= 40; ++step) {
        filter.advance(sample(40 * k + step));
        filter.propagate();
      }
      const tight::CameraPose pose =
          tight::predict_camera({filter.state(), filter.motion(), filter.R_e_n()}, {0, 0, 0});
      filter.clone(k, pose, 1e-5, 0.01);
      Pose T_m_c = T_m_e * pose.T_e_c;
      T_m_c.t += Eigen::Vector3d(0, k > 12 ? veer_m : 0, 1e-4 * k * k);
      for (Landmark& point : scene.points()) {
        point.observations[k].normalised += T_m_c.to_local(point.position_m).hnormalized() -
                                            scene.keyframe(k).T_m_c.to_local(point.position_m).hnormalized();
      }
      scene.keyframe(k).T_m_c = T_m_c;
    }
    TrackConstraint evidence;
    tight::TrackRecord record;
    return evidence.gather(scene, CameraModel(test::kSceneLens), TrackConstraint::Places().set(), true, 1) &&
           TrackUpdate().apply(evidence, filter, record);
  }

  tight::Msckf filter;
};

TEST_F(NullSpace, ImagesTeachNoPlaceHeadingOrScale) {
  ASSERT_TRUE(fly_and_see(0));
  EXPECT_GT(std::sqrt(filter.covariance_n(tight::kPosition)(1, 1)), 100);
  EXPECT_GT(std::sqrt(filter.covariance_n(tight::kVelocity)(0, 0)), 0.48);
  // They do tie the heading to the direction of flight, whose own sigma was 1 / 30.
  EXPECT_NEAR(std::sqrt(filter.covariance_n(tight::kAttitude)(2, 2)), 1 / std::hypot(1 / 0.03, 30), 0.002);
}

TEST_F(NullSpace, TracksThatTheImuContradictsAreRefused) { EXPECT_FALSE(fly_and_see(5)); }

}  // namespace
}  // namespace godwit
