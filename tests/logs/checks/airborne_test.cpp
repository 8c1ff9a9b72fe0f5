#include "logs/checks/airborne.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "logs/gnss_denial.hpp"
#include "support/scratch.hpp"

namespace godwit {
namespace {

/// A gust at 10 s, a flight from 40 s with a stall at 60 s, and a landing at 100 s on a field 50 m higher.
Survey survey_of_a_hop() {
  AirborneClock clock;
  for (int step = 0; step <= 1500; ++step) {
    const double t_s = step / 10.0;
    const Time time = from_seconds(t_s);
    const bool flies = t_s >= 40 && t_s <= 100;
    const bool is_fast = (flies && std::abs(t_s - 60) > 1) || std::abs(t_s - 10) < 1;
    clock.add(AirspeedSample{time, is_fast ? 20.0 : 0.0});
    clock.add(BaroSample{time, t_s < 70 ? 100'000.0 : 99'400.0});
    clock.add(ImuSample{time, {flies ? 0.02 * std::sin(3 * t_s) : 0, 0, 0}, {0, 0, -9.8}});
  }
  Survey survey{.flights = clock.flights()};
  survey.sensors[Sensor::kImu].span = {{}, from_seconds(150)};
  return survey;
}

TEST(AirborneClock, FindsOneFlightAmongAGustAStallAndAHigherField) {
  const Survey survey = survey_of_a_hop();
  ASSERT_EQ(survey.flights.size(), 1);
  EXPECT_EQ(to_seconds(survey.flights[0].from), 40);
  EXPECT_NEAR(to_seconds(survey.flights[0].to), 100, 1);
}

TEST(GnssDenial, CountsFromTakeoffOrLandingAndPointsOutTheGround) {
  Survey survey = survey_of_a_hop();
  const TimeSpan span = GnssDenial("takeoff+15:Landing-2.5").within(survey);
  EXPECT_EQ(to_seconds(span.from), 55);
  EXPECT_EQ(survey.flights[0].to - span.to, from_seconds(2.5));
  EXPECT_EQ(outage_on_the_ground(survey, GnssDenial("takeoff").within(survey).from), std::nullopt);
  EXPECT_THAT(outage_on_the_ground(survey, from_seconds(25)).value_or(""), testing::HasSubstr("15 s before take-off"));
  EXPECT_THAT(outage_on_the_ground(survey, from_seconds(130)).value_or(""), testing::HasSubstr("after landing"));
  EXPECT_THAT(test::refusal([] { return GnssDenial("takeoff+soon"); }), testing::HasSubstr("is not FROM[:TO]"));
  survey.flights.clear();
  EXPECT_THAT(test::refusal([&] { return GnssDenial("takeoff+1").within(survey); }),
              testing::HasSubstr("never leaves"));
}

}  // namespace
}  // namespace godwit
