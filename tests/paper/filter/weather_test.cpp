#include <gtest/gtest.h>

#include "paper/filter/weather_estimator.hpp"

namespace godwit {
namespace {

TEST(WeatherEstimator, ACircleTellsTheWindFromTheAirspeedsScale) {
  WeatherEstimator weather(60, 0.1);
  for (int i = 0; i < 1200; ++i) {
    const Eigen::Vector3d air_n(20 * std::cos(i / 50.0), 20 * std::sin(i / 50.0), 0);
    weather.add_wind(0.1, Eigen::Vector3d(3, -4, 0) + 1.08 * air_n, air_n, false);
  }
  EXPECT_LT((weather.wind_n() - Eigen::Vector3d(3, -4, 0)).norm(), 0.02);
  EXPECT_NEAR(weather.airspeed_scale(), 1.08, 0.003);
}

}  // namespace
}  // namespace godwit
