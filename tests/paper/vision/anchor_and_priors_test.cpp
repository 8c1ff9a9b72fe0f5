#include <gtest/gtest.h>

#include "paper/vision/inertial_priors.hpp"
#include "paper/vision/scene_anchor.hpp"
#include "support/numeric.hpp"

namespace godwit {
namespace {

TEST(SceneAnchor, FindsScaleAndDirectionFromAStraightFlight) {
  const Pose T_e_m{so3_exp({1, -0.5, 2}), {4e6, 1e6, 4.8e6}};
  const auto on_earth = [&](const Pose& T_m_c) { return T_e_m * Pose{T_m_c.R, 1.3 * T_m_c.t}; };
  test::Dice dice(8);
  Scene scene;
  SceneAnchor anchor;
  for (int k = 0; k < 50; ++k) {
    const Pose T_m_c{.t = {60.0 * k, 0, 0}};
    scene.add({std::chrono::seconds(2 * k), T_m_c});
    const Pose T_e_c = on_earth(T_m_c);
    const Eigen::Vector3d velocity_e = 39 * T_e_m.R.col(0);
    const double delay_error_s = k < 20 ? 0.1 : 0;
    anchor.set_gnss_delay(delay_error_s);
    anchor.learn(scene, {T_e_c.R * so3_exp({0, 0, 0.03}), T_e_c.t + delay_error_s * velocity_e + dice.normal3(0.5)},
                 velocity_e);  // with a mount 2 degrees out
  }
  const Pose far{.t = {20000, 3000, 0}};
  EXPECT_LT((anchor.to_earth(far).t - on_earth(far).t).norm(), 10);
}

TEST(InertialPriors, RestInTheirBandsAndHoldTheAltitudeOfATiltedScene) {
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

}  // namespace
}  // namespace godwit
