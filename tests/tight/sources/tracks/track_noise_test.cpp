#include "tight/sources/tracks/track_noise.hpp"

#include <gtest/gtest.h>

#include "support/numeric.hpp"

namespace godwit::tight {
namespace {

/// Ten residuals with white noise and a bend, less what a point takes up: their mean, and a slope along y.
std::vector<Eigen::Vector2d> residuals_of(double noise, double bend, test::Dice& dice) {
  std::vector<Eigen::Vector2d> residuals;
  const Eigen::Vector2d bent = dice.normal3(bend).head<2>();
  Eigen::Vector2d mean = Eigen::Vector2d::Zero();
  double slope = 0;
  for (int i = 0; i < 10; ++i) {
    residuals.emplace_back(dice.normal3(noise).head<2>() + (i - 4.5) * (i - 4.5) / 20 * bent);
    mean += residuals.back() / 10;
    slope += residuals.back().y() * (i - 4.5) / 82.5;
  }
  for (int i = 0; i < 10; ++i) residuals[i] -= mean + Eigen::Vector2d(0, slope * (i - 4.5));
  return residuals;
}

TrackNoise taught(double noise, double bend) {
  test::Dice dice(4);
  TrackNoise measured({.memory = 1000, .least_variance = 0});
  for (int track = 1; track <= 6000; ++track) {
    std::ignore = measured.weigh(residuals_of(noise, bend, dice));
    if (track % 30 == 0) measured.learn();
  }
  return measured;
}

TEST(TrackNoise, MeasuresWhiteNoiseAsItIs) { EXPECT_NEAR(taught(2, 0).variance(), 4, 0.4); }

// A bend of 3 adds 1.4 to each residual's variance, and 7.9 to that of the three terms.
TEST(TrackNoise, CountsABendByWhatItDoesToTheScale) { EXPECT_NEAR(taught(1, 3).variance(), 8, 1.5); }

TEST(TrackNoise, ARoughTrackLosesWeightAndASoundOneDoesNot) {
  test::Dice dice(5);
  TrackNoise measured = taught(1, 0);
  EXPECT_EQ(measured.weigh(residuals_of(0.5, 0, dice)), measured.variance());
  EXPECT_GT(measured.weigh(residuals_of(6, 0, dice)), 8 * measured.variance());
}

}  // namespace
}  // namespace godwit::tight
