#include <gmock/gmock.h>

#include "support/scripted_flight.hpp"

namespace godwit::test {
namespace {

using ImuGap = Seeded;
INSTANTIATE_TEST_SUITE_P(Seeds, ImuGap, testing::Range(1001, 1005));

/// A full turn each way with GNSS, then straight on without, with a compass that has soft iron.
ScriptedFlight flight_with(int seed, const std::function<bool(double)>& is_silent) {
  ScriptedFlight flight(
      seed, {.bank_rad{{{10, 0}, {12, 0.4}, {48, 0.4}, {50, 0}, {55, 0}, {57, -0.4}, {93, -0.4}, {95, 0}}}});
  flight.gnss_loss_s = 110;
  Dice dice(seed);
  Eigen::Matrix3d gain = Eigen::Matrix3d::Identity();
  for (int i = 0; i < 3; ++i) gain.col(i) += dice.normal3(0.02);
  flight.spoil = [=](double t, Sensed& sensed) {
    if (sensed.mag) sensed.mag->field_b_nt = gain * sensed.mag->field_b_nt;
    if (is_silent(t)) sensed = {};
  };
  return flight;
}

double heading_error_deg(const ScriptedFlight& flight) {
  return degrees(so3_log(flight.estimate().R_n_b * flight.attitude().transpose()).z());
}

TEST_P(ImuGap, TheNewStartIsWhereTheAircraftHasFlownToMeanwhile) {
  ScriptedFlight flight = flight_with(GetParam(), [](double t) { return t > 112 && t < 114.2; });
  flight.fly_until(114.8);
  EXPECT_EQ(flight.estimate().resets, 1);
  EXPECT_LT(flight.error_m(), 4);  // it flies 11 m while the start gathers its samples
}

TEST_P(ImuGap, ASecondGapBeforeTheNewStartCountsToo) {
  ScriptedFlight flight =
      flight_with(GetParam(), [](double t) { return t > 112 && t < 120 && std::abs(t - 115) > 0.1; });
  flight.fly_until(120.6);
  EXPECT_LT(flight.error_m(), 20);  // it flies 100 m in the second
  EXPECT_GT(flight.estimate().radius95_m.value(), 80);
}

TEST_P(ImuGap, TheOtherSensorsBridgeOneOfTheImuAlone) {
  ScriptedFlight flight(GetParam(), {});
  flight.gnss_loss_s = 70;
  flight.spoil = [](double t, Sensed& sensed) {
    if (t > 80 && t < 85) sensed.imu.reset();
  };
  flight.fly_until(84);
  EXPECT_GT(to_seconds(flight.estimate().time), 83);
  flight.fly_until(100);
  EXPECT_EQ(flight.estimate().resets, 0);
  EXPECT_LT(flight.error_m(), std::min(30.0, flight.estimate().radius95_m.value()));
  EXPECT_THAT(flight.navigator.warnings(), testing::ElementsAre(testing::HasSubstr("no sample for 5 s")));
}

TEST(ImuGaps, TheHeadingComesBackAsItWas) {
  constexpr int kSeeds = 6;
  double sum_deg2 = 0;
  for (int seed = 1001; seed < 1001 + kSeeds; ++seed) {
    ScriptedFlight whole = flight_with(seed, [](double /*t*/) { return false; });
    ScriptedFlight broken = flight_with(seed, [](double t) { return t > 120 && t < 125; });
    whole.fly_until(200);
    broken.fly_until(200);
    sum_deg2 += square(heading_error_deg(broken) - heading_error_deg(whole));
  }
  EXPECT_LT(std::sqrt(sum_deg2 / kSeeds), 0.1);
}

}  // namespace
}  // namespace godwit::test
