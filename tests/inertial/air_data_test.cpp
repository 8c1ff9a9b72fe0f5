#include <gtest/gtest.h>

#include "core/earth/atmosphere.hpp"
#include "inertial/air_data_filter.hpp"

namespace godwit {
namespace {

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
