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

TEST(Radius95, HoldsThatShareOfAMixture) {
  test::Dice dice(9);
  const double unit_m = radius95_m(Eigen::Matrix2d::Identity());
  for (const int wide : {2'000, 8'000, 50'000}) {
    const std::array<MixturePart, 2> parts{{{1 - wide / 1e5, unit_m}, {wide / 1e5, 10 * unit_m}}};
    const double radius_m = radius95_m(parts);
    int inside = 0;
    for (int i = 0; i < 100'000; ++i) inside += dice.normal3(i < wide ? 10 : 1).head<2>().norm() < radius_m ? 1 : 0;
    EXPECT_NEAR(inside, 95'000, 300) << wide;
  }
}

}  // namespace
}  // namespace godwit::tight
