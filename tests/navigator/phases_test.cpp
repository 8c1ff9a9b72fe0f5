#include <gmock/gmock.h>

#include "support/scripted_flight.hpp"

namespace godwit::test {
namespace {

using Phases = Seeded;
INSTANTIATE_TEST_SUITE_P(Seeds, Phases, testing::Range(1001, 1004));

TEST_P(Phases, AFlightWithNoGnssAtAllStandsFliesAndLiesStill) {
  for (const System system : {System::kTight, System::kIns}) {
    ScriptedFlight flight(GetParam(), thrown_and_landed(),
                          {.system = system, .start_position = ScriptedFlight::kField});
    flight.gnss_loss_s = 0;
    flight.fly_until(39);
    EXPECT_EQ(flight.estimate().phase, Phase::kStanding);
    EXPECT_LT(flight.error_m(), 2);
    flight.fly_until(100);
    EXPECT_EQ(flight.estimate().phase, Phase::kWingBorne);
    flight.fly_until(153);
    const Geodetic stopped = flight.estimate().position;
    flight.fly_until(250);
    EXPECT_EQ(flight.estimate().phase, Phase::kLanded);
    EXPECT_LT(ground_distance_m(stopped, flight.estimate().position), 1);
    EXPECT_THAT(flight.suspects(), testing::IsEmpty());
    if (system == System::kIns) continue;
    EXPECT_THAT(flight.phases, testing::Contains(Phase::kLaunch));
    EXPECT_GT(flight.share_inside(), 0.95);
    EXPECT_LT(flight.error_m(), 120);  // the wind alone would make it 500
  }
}

TEST_P(Phases, ACatapultIsNoFaultOfATubeThatLags) {
  Script script = thrown_and_landed();
  script.speed_mps = {{{40, 0}, {41, 26}, {44, 29}}};
  ScriptedFlight flight(GetParam(), script);
  flight.spoil = [lagging_mps = 0.0](double /*t*/, Sensed& sensed) mutable {
    if (sensed.airspeed)
      sensed.airspeed->airspeed_mps = lagging_mps += 0.15 * (sensed.airspeed->airspeed_mps - lagging_mps);
  };
  flight.fly_until(70);
  EXPECT_EQ(flight.estimate().phase, Phase::kWingBorne);
  EXPECT_THAT(flight.suspects(), testing::IsEmpty());
}

TEST_P(Phases, AResumedFlightKeepsItsRadiusAndRefusesFixesFarOff) {
  for (const bool is_spoofed : {false, true}) {
    ScriptedFlight flight(GetParam(), {}, {.resumption = Resumption{ScriptedFlight::kField, 60}});
    flight.gnss_loss_s = is_spoofed ? 1e9 : 0;
    flight.spoil = [](double /*t*/, Sensed& sensed) {
      if (sensed.gnss) sensed.gnss->position.lat_rad += 3e-4;
    };
    flight.fly_until(2);
    EXPECT_GT(flight.estimate().radius95_m, 60);
    flight.fly_until(30);
    EXPECT_EQ(flight.estimate().aiding, Aiding::kAir);
    EXPECT_GT(flight.share_inside(), 0.95);
  }
}

TEST_P(Phases, NeitherAGustInTheTubeNorSunOnTheBarometerIsALaunch) {
  ScriptedFlight flight(GetParam(), thrown_and_landed());
  flight.gnss_loss_s = 5;
  flight.spoil = [](double t, Sensed& sensed) {
    if (sensed.airspeed && t > 10 && t < 20) sensed.airspeed->airspeed_mps += 30;
    if (sensed.baro) sensed.baro->pressure_pa -= 20 * std::clamp(t - 22, 0.0, 10.0);
  };
  flight.fly_until(39);
  EXPECT_THAT(flight.phases, testing::ElementsAre(Phase::kCarried, Phase::kStanding));
  EXPECT_LT(flight.error_m(), 2);
}

TEST_P(Phases, AWalkWithNoGnssIsFollowedAndIsNoFlight) {
  ScriptedFlight flight(GetParam(), {.speed_mps{{{20, 0}, {21, 1.3}, {60, 1.3}, {61, 0}}},
                                     .bank_rad{{{0, 0}}},
                                     .adrift{{{0, 0}}},
                                     .shaken{{{19, 0}, {20, 10}, {61, 10}, {62, 0}}}});
  flight.gnss_loss_s = 15;
  flight.fly_until(50);
  EXPECT_EQ(flight.estimate().phase, Phase::kCarried);
  flight.fly_until(80);
  EXPECT_EQ(flight.estimate().phase, Phase::kStanding);
  EXPECT_GT(flight.share_inside(), 0.9);
}

TEST_P(Phases, AWingThatIsSlowerThanAnyUsualOneStillGoesByItsTube) {
  ScriptedFlight flight(GetParam(), {.speed_mps{{{20, 0}, {22, 7}}},
                                     .climb_mps{{{21, 0}, {23, 1.5}, {70, 1.5}, {72, 0}}},
                                     .bank_rad{{{40, 0}, {42, 0.12}, {80, 0.12}, {82, 0}}},
                                     .adrift{{{20, 0}, {23, 1}}},
                                     .shaken{{{20, 0}, {21, 1}}},
                                     .wind_n{1, -1, 0}});
  flight.gnss_loss_s = 100;
  flight.fly_until(220);
  EXPECT_EQ(flight.estimate().aiding, Aiding::kAir);
  EXPECT_LT(flight.error_m(), 120);  // of 840 m
  EXPECT_GT(flight.share_inside(), 0.95);
}

TEST_P(Phases, ADeckThatMovesSmoothlyIsNotTakenForTheGround) {
  ScriptedFlight flight(GetParam(),
                        {.speed_mps{{{10, 0}, {15, 5}}}, .bank_rad{{{0, 0}}}, .adrift{{{0, 0}}}, .shaken{{{0, 0}}}});
  flight.gnss_loss_s = 50;
  flight.fly_until(150);
  EXPECT_GT(flight.share_inside(), 0.95);
}

TEST_P(Phases, AHoverInAWindIsNotTakenForAWing) {
  ScriptedFlight flight(GetParam(), {.speed_mps{{{80, 22}, {92, 0}}}, .adrift{{{80, 1}, {92, 0}}}, .wind_n{-4, -9, 0}});
  flight.gnss_loss_s = 70;
  flight.fly_until(150);
  EXPECT_EQ(flight.estimate().phase, Phase::kHover);
  EXPECT_GT(flight.share_inside(), 0.9);
  EXPECT_THAT(flight.suspects(), testing::IsEmpty());
}

TEST_P(Phases, ALaunchInAnyDirectionGivesTheHeadingWithNoCompass) {
  for (const double heading_rad : {0.3, 2.0, -3.0}) {
    Script script = thrown_and_landed();
    script.heading_rad = heading_rad;
    ScriptedFlight flight(GetParam(), script);
    flight.spoil = [](double /*t*/, Sensed& sensed) { sensed.mag.reset(); };
    flight.fly_until(70);
    EXPECT_LT(flight.attitude_error_deg(), 3) << heading_rad;
    EXPECT_THAT(flight.suspects(), testing::IsEmpty());
  }
}

TEST_P(Phases, AWindAboveTheAirspeedDoesNotTurnTheHeading) {
  for (const bool has_compass : {true, false}) {
    ScriptedFlight flight(GetParam(), {.wind_n{-24, 8, 0}});
    flight.gnss_loss_s = 70;
    flight.spoil = [&](double /*t*/, Sensed& sensed) {
      if (!has_compass) sensed.mag.reset();
    };
    flight.fly_until(120);
    EXPECT_LT(flight.attitude_error_deg(), 5) << has_compass;
    EXPECT_GT(flight.share_inside(), 0.9);
  }
}

TEST_P(Phases, AWingWithNoTubeOrACoveredOneGoesByItsCruise) {
  for (const bool is_covered : {false, true}) {
    ScriptedFlight flight(GetParam(), thrown_and_landed());
    flight.gnss_loss_s = 80;
    flight.spoil = [&](double /*t*/, Sensed& sensed) {
      if (!is_covered) sensed.airspeed.reset();
      if (sensed.airspeed) sensed.airspeed->airspeed_mps /= 20;
    };
    flight.fly_until(135);
    EXPECT_EQ(flight.estimate().phase, Phase::kWingBorne);
    EXPECT_GT(flight.share_inside(), 0.95);
    EXPECT_EQ(flight.suspects(), std::vector<std::string_view>(is_covered ? 1 : 0, "airspeed"));
  }
}

}  // namespace
}  // namespace godwit::test
