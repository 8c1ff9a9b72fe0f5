#include <gtest/gtest.h>

#include "earth/atmosphere.hpp"
#include "inertial/air_data_filter.hpp"
#include "inertial/weather_estimator.hpp"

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

TEST(AirDataFilter, FindsTheClimbRateAndTheTrueAirspeedAloft) {
  AirDataFilter air({}, {});
  Time time{};
  for (int i = 0; i <= 400; ++i) {
    time = std::chrono::milliseconds(50 * i);
    air.add(BaroSample{time, pressure_pa_at(2660 + 0.1 * i)});
  }
  EXPECT_NEAR(air.pressure_altitude_m().rate(), 2, 0.01);
  EXPECT_NEAR(air.true_airspeed_mps_of({time, 20, true}, 0), 20 * std::sqrt(1.225 / 0.9375), 0.01);
  EXPECT_FALSE(air.pressure_altitude_m().at(time + std::chrono::seconds(3)));
}

}  // namespace
}  // namespace godwit
