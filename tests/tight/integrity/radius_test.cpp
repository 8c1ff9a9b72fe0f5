#include <gtest/gtest.h>

#include <Eigen/Geometry>

#include "support/numeric.hpp"
#include "tight/integrity/radius.hpp"

namespace godwit::tight {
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

}  // namespace
}  // namespace godwit::tight
