#include "odometry/mapping/motion_gate.hpp"

#include <gtest/gtest.h>

#include "support/point_scene.hpp"

namespace godwit {
namespace {

/// How many of 300 points are kept, when the first `moving` of them drift sideways at 2 m/s.
std::size_t kept_of(int keyframes, int moving, double velocity_sigma_mps) {
  Scene scene;
  test::fill_scene(scene, keyframes);
  std::vector<Match> matches;
  for (Landmark& point : scene.points()) {
    Observation last = point.observations[--point.observation_count];
    point.still_keyframes = point.observation_count - 1;
    const Eigen::Vector3d drift_m(0, std::ssize(matches) < moving ? 2 * 2.0 * (keyframes - 1) : 0, 0);
    last.normalised = scene.keyframe(scene.newest()).T_m_c.to_local(point.position_m + drift_m).hnormalized();
    matches.push_back({&point, last, last.whitening});
  }
  MotionGate().drop_moving(matches, scene, {0, 0, 0, square(velocity_sigma_mps) * Eigen::Matrix3d::Identity()});
  for (const Match& match : matches) EXPECT_FALSE(match.point->is_dead);
  return matches.size();
}

TEST(MotionGate, KeepsTheLandHoweverFewOfThePointsAreOnIt) {
  for (const int moving : {0, 40, 280, 300}) EXPECT_EQ(kept_of(3, moving, 0.1), 300 - moving);
}

TEST(MotionGate, AllowsForAVelocityThatIsIllKnown) { EXPECT_EQ(kept_of(3, 300, 1.5), 300); }

TEST(MotionGate, BlamesDeadReckoningWhenGroundThatHasStoodStillBeginsToMove) {
  EXPECT_EQ(kept_of(8, 280, 0.1), 300);
  EXPECT_EQ(kept_of(8, 40, 0.1), 260);
}

}  // namespace
}  // namespace godwit
