#include <gmock/gmock.h>

#include "support/scripted_flight.hpp"

namespace godwit::test {
namespace {

using FalseGnss = Seeded;
INSTANTIATE_TEST_SUITE_P(Seeds, FalseGnss, testing::Range(1001, 1004));

TEST_P(FalseGnss, FixesOutOfReachAreRefusedHoweverLongTheyLastAndTrueOnesAreTakenAfter) {
  for (const double jammed_s : {0.0, 15.0}) {
    ScriptedFlight flight(GetParam(), {});
    flight.gnss_loss_s = 70;
    flight.spoil = [&](double t, Sensed& sensed) {
      if (t >= 70 + jammed_s && flight.is_fix_due()) sensed.gnss = flight.fix({t < 500 ? 1500.0 : 0, 0, 0});
    };
    flight.fly_until(499);
    EXPECT_EQ(flight.estimate().aiding, Aiding::kAir);
    EXPECT_GT(flight.estimate().radius95_m, 500);  // by now the fixes would pass any gate
    EXPECT_THAT(flight.suspects(), testing::ElementsAre("gnss"));
    flight.fly_until(530);
    EXPECT_LT(flight.error_m(), 3);
    EXPECT_GT(flight.share_inside(), 0.98);
  }
}

TEST_P(FalseGnss, ARadiusThatWasWrongDoesNotLockOutTheTruth) {
  ScriptedFlight flight(GetParam(), {});
  flight.spoil = [&](double t, Sensed& sensed) {
    if (t > 70 && t < 170) sensed.gnss.reset();
    // As if a wind that nothing felt had carried it.
    if (sensed.imu && t > 70 && t < 170) flight.position = LocalEarth(flight.position).moved({0.08, 0, 0});
  };
  flight.fly_until(173);
  EXPECT_GT(flight.error_m(), 600);
  EXPECT_GT(flight.estimate().radius95_m, flight.error_m());
  flight.fly_until(200);
  EXPECT_LT(flight.error_m(), 3);
  EXPECT_THAT(flight.suspects(), testing::ElementsAre("filter"));
}

TEST_P(FalseGnss, FalseFirstFixesGiveWayOnTheGroundAndInTheAir) {
  for (const Script& script : {thrown_and_landed(), Script{}}) {
    for (const double offset_m : {200.0, 4e5}) {
      ScriptedFlight flight(GetParam(), script);
      flight.spoil = [&](double t, Sensed& sensed) {
        if (sensed.gnss && t < 12) sensed.gnss = flight.fix({0, offset_m, 0});
      };
      flight.fly_until(13);
      EXPECT_GT(flight.estimate().radius95_m, flight.error_m());
      flight.fly_until(80);
      EXPECT_LT(flight.error_m(), 3);
      EXPECT_LT(flight.estimate().radius95_m, 10);
      EXPECT_THAT(flight.suspects(), testing::ElementsAre("gnss"));
    }
  }
}

TEST_P(FalseGnss, ASlowSlideThatTheReceiverFlagsIsNotFollowed) {
  for (const System system : {System::kTight, System::kIns}) {
    ScriptedFlight flight(GetParam(), {}, {.system = system});
    flight.spoil = [&](double t, Sensed& sensed) {
      if (!sensed.gnss || t < 70) return;
      sensed.gnss = flight.fix({square(t - 70) / 40, 0, 0});
      sensed.gnss->velocity_ne =
          sensed.gnss->velocity_ne.value_or(Eigen::Vector2d::Zero()) + Eigen::Vector2d((t - 70) / 20, 0);
      sensed.gnss->is_spoofed = true;
    };
    flight.fly_until(170);
    EXPECT_LT(flight.error_m(), 100);  // the fixes are 250 m off
    EXPECT_THAT(flight.navigator.warnings(), testing::ElementsAre(testing::HasSubstr("receiver itself reported")));
  }
}

TEST_P(FalseGnss, ATypedStartYieldsToNearFixesAndNotToFarOnes) {
  for (const double offset_m : {800.0, 3e5}) {
    ScriptedFlight flight(GetParam(), thrown_and_landed(), {.start_position = ScriptedFlight::kField});
    flight.spoil = [&](double t, Sensed& sensed) {
      if (sensed.gnss) sensed.gnss = t < 5 ? std::nullopt : std::optional(flight.fix({offset_m, 0, 0}));
    };
    flight.fly_until(39);
    EXPECT_NEAR(flight.error_m(), offset_m < 5000 ? offset_m : 0, 5);
    EXPECT_THAT(flight.navigator.warnings(), testing::ElementsAre(testing::HasSubstr("start_position")));
  }
}

}  // namespace
}  // namespace godwit::test
