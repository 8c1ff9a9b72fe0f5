#include <gtest/gtest.h>

#include "support/point_scene.hpp"
#include "tight/sources/tracks/tracks.hpp"

namespace godwit::tight {
namespace {

CloneWindow all_clones() {
  CloneWindow clones;
  for (int keyframe = 0; keyframe < CloneWindow::kClones; ++keyframe) clones.add(keyframe);
  return clones;
}

TEST(TrackConstraint, SaysNothingOfPlaceTurnOrScaleAndUsesEachObservationOnce) {
  Scene scene;
  test::fill_scene(scene, TrackConstraint::kWindow);
  const CameraModel camera(test::kSceneLens);
  TrackConstraint constraint;
  ASSERT_TRUE(constraint.gather(scene, {camera}, all_clones(), true));
  Eigen::MatrixXd null_space = Eigen::MatrixXd::Zero(TrackConstraint::kUnknowns, 7);
  for (int place = 0; place < TrackConstraint::kWindow; ++place) {
    const Eigen::Matrix3d R_c_m = constraint.T_m_c(place).R.transpose();
    const Eigen::Vector3d& t = constraint.T_m_c(place).t;
    null_space.block<3, 3>(6 * place, 0) = R_c_m;
    null_space.block<3, 7>(6 * place + 3, 0) << -R_c_m * skew(t), R_c_m, R_c_m * t;
  }
  const Eigen::MatrixXd rows = constraint.rows();
  EXPECT_EQ(rows.rows(), TrackConstraint::kUnknowns - 7 - 3);  // a camera that does not move shows no readout or slip
  EXPECT_LT(rows.lazyProduct(null_space).norm(), 1e-4);
  EXPECT_GT(rows.col(3).norm(), 100);  // a metre of one pose alone is many sigmas
  EXPECT_NEAR(constraint.values().squaredNorm() / static_cast<double>(rows.rows()), 0.8, 0.4);
  EXPECT_FALSE(constraint.gather(scene, {camera}, all_clones(), true));
}

/// A filter that flies north, unsure of its place, heading and speed, with a clone every two seconds.
class NullSpace : public testing::Test {
 protected:
  NullSpace()
      : filter({1e-4, 0, 1e-3, 0}, start(), {.R_b_c = CameraCalibration{}.R_b_c, .clones = CloneWindow::kClones}) {}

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

  /// The true flight has the same shape, but veers by `veer_m` at its end, and each pose is `jitter_m` out.
  bool fly_and_see(double veer_m, double jitter_m = 0) {
    test::Dice dice(7);
    const Pose T_m_e = Pose{filter.R_e_n(), filter.state().T_e_b.t}.inverse();
    Scene scene;
    test::fill_scene(scene, TrackConstraint::kWindow);
    for (int k = 0; k < TrackConstraint::kWindow; ++k) {
      for (int step = 1; step <= 40; ++step) {
        filter.advance(sample(40 * k + step));
        filter.propagate();
      }
      CameraPose pose = FrontEnd::predict({filter.state(), filter.motion(), filter.R_e_n()}, {0, 0, 0}, 0);
      pose.own_covariance.diagonal() << Eigen::Vector3d::Constant(1e-10),
          Eigen::Vector3d::Constant(square(0.01 + jitter_m));
      filter.clone(k, pose);
      Pose T_m_c = T_m_e * pose.T_e_c;
      T_m_c.t += Eigen::Vector3d(0, k > 12 ? veer_m : 0, 1e-4 * k * k) + dice.normal3(jitter_m);
      for (Landmark& point : scene.points()) {
        point.observations[k].normalised += T_m_c.to_local(point.position_m).hnormalized() -
                                            scene.keyframe(k).T_m_c.to_local(point.position_m).hnormalized();
      }
      scene.keyframe(k).T_m_c = T_m_c;
    }
    TrackConstraint constraint;
    return constraint.gather(scene, {CameraModel(test::kSceneLens)}, all_clones(), true) &&
           TrackUpdate().apply(constraint, filter);
  }

  Msckf filter;
};

TEST_F(NullSpace, ImagesTeachNoPlaceHeadingOrScale) {
  ASSERT_TRUE(fly_and_see(0));
  EXPECT_GT(std::sqrt(filter.covariance_n(kPosition)(1, 1)), 100);
  EXPECT_GT(std::sqrt(filter.covariance_n(kVelocity)(0, 0)), 0.48);
  // They do tie the heading to the direction of flight, whose own sigma was 1 / 30.
  EXPECT_NEAR(std::sqrt(filter.covariance_n(kAttitude)(2, 2)), 1 / std::hypot(1 / 0.03, 30), 0.002);
}

TEST_F(NullSpace, PosesThatJitterDoNotShrinkTheScale) {
  ASSERT_TRUE(fly_and_see(0, 2));
  EXPECT_NEAR(filter.motion().velocity_n.norm(), 30, 0.15);
}

TEST_F(NullSpace, TracksThatTheImuContradictsAreRefused) { EXPECT_FALSE(fly_and_see(5)); }

}  // namespace
}  // namespace godwit::tight
