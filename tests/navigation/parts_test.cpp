#include <gtest/gtest.h>

#include "navigation/inertial_priors.hpp"
#include "navigation/map_anchor.hpp"
#include "navigation/tight_system.hpp"
#include "support/point_scene.hpp"

namespace godwit {
namespace {

TEST(MapAnchor, FindsScaleAndDirectionFromAStraightFlight) {
  const Pose T_e_m{so3_exp({1, -0.5, 2}), {4e6, 1e6, 4.8e6}};
  const auto on_earth = [&](const Pose& T_m_c) { return T_e_m * Pose{T_m_c.R, 1.3 * T_m_c.t}; };
  test::Dice dice(8);
  LocalMap map;
  MapAnchor anchor;
  for (int k = 0; k < 50; ++k) {
    const Pose T_m_c{.t = {60.0 * k, 0, 0}};
    map.add({std::chrono::seconds(2 * k), T_m_c});
    const Pose T_e_c = on_earth(T_m_c);
    const Eigen::Vector3d velocity_e = 39 * T_e_m.R.col(0);
    const double delay_error_s = k < 20 ? 0.1 : 0;
    anchor.set_gnss_delay(delay_error_s);
    anchor.learn(map, {T_e_c.R * so3_exp({0, 0, 0.03}), T_e_c.t + delay_error_s * velocity_e + dice.normal3(0.5)},
                 velocity_e);  // with a mount 2 degrees out
  }
  const Pose far{.t = {20000, 3000, 0}};
  EXPECT_LT((anchor.to_earth(far).t - on_earth(far).t).norm(), 10);
}

TEST(InertialPriors, RestInTheirBandsAndHoldTheAltitudeOfATiltedMap) {
  InertialPriors priors;
  EXPECT_EQ(priors.nudge_rad({radians(0.19), radians(-0.19), 24}, 0.1).norm(), 0);
  VisualGap gap{radians(0.15), radians(1), 0};
  double highest_m = 0;
  for (int i = 0; i < 36000; ++i) {  // left alone, it would climb 280 m
    const Eigen::Vector2d nudge_rad = priors.nudge_rad(gap, 0.1);
    gap = {gap.pitch_rad + nudge_rad.y() / 2, gap.bank_rad + nudge_rad.x() / 2, gap.altitude_m + 3 * gap.pitch_rad};
    highest_m = std::max(highest_m, std::abs(gap.altitude_m));
  }
  EXPECT_LT(highest_m, 50);
  EXPECT_NEAR(gap.bank_rad, radians(0.2), radians(0.01));
}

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

/// A filter that flies north, unsure of its place, heading and speed, with a clone every two seconds.
class NullSpace : public testing::Test {
 protected:
  NullSpace() : filter({.imu = {1e-4, 0, 1e-3, 0}, .camera = camera()}, start(), TrackEvidence::kWindow) {}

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
    LocalMap map;
    test::fill_scene(map, TrackEvidence::kWindow);
    for (int k = 0; k < TrackEvidence::kWindow; ++k) {
      for (int step = 1; step <= 40; ++step) {
        filter.advance(sample(40 * k + step));
        filter.propagate();
      }
      const tight::CameraPose pose =
          tight::predict_camera({filter.state(), filter.motion(), filter.R_e_n()}, {0, 0, 0});
      filter.clone(k, pose, 1e-5, 0.01);
      Pose T_m_c = T_m_e * pose.T_e_c;
      T_m_c.t += Eigen::Vector3d(0, k > 12 ? veer_m : 0, 1e-4 * k * k);
      for (MapPoint& point : map.points()) {
        point.sightings[k].normalised += T_m_c.to_local(point.position_m).hnormalized() -
                                         map.keyframe(k).T_m_c.to_local(point.position_m).hnormalized();
      }
      map.keyframe(k).T_m_c = T_m_c;
    }
    TrackEvidence evidence;
    tight::TrackRecord record;
    return evidence.gather(map, CameraModel(test::kSceneLens), TrackEvidence::Places().set(), true, 1) &&
           TrackUpdate().apply(evidence, filter, record);
  }

  tight::CloneFilter filter;
};

TEST_F(NullSpace, ImagesTeachNoPlaceHeadingOrScale) {
  ASSERT_TRUE(fly_and_see(0));
  EXPECT_GT(std::sqrt(filter.covariance_n(tight::kPosition)(1, 1)), 100);
  EXPECT_GT(std::sqrt(filter.covariance_n(tight::kVelocity)(0, 0)), 0.48);
  // They do tie the heading to the direction of flight, whose own doubt was 1 / 30.
  EXPECT_NEAR(std::sqrt(filter.covariance_n(tight::kAttitude)(2, 2)), 1 / std::hypot(1 / 0.03, 30), 0.002);
}

TEST_F(NullSpace, TracksThatTheImuContradictsAreRefused) { EXPECT_FALSE(fly_and_see(5)); }

}  // namespace
}  // namespace godwit
