#include <gmock/gmock.h>

#include "support/scripted_flight.hpp"

namespace godwit::test {
namespace {

using SensorFaults = Seeded;
INSTANTIATE_TEST_SUITE_P(Seeds, SensorFaults, testing::Range(1001, 1004));

/// The fault begins at 90 s, and GNSS is lost at 70 s unless it `keeps_gnss`.
ScriptedFlight flown_with(int seed, const std::function<void(double, Sensed&)>& fault, bool keeps_gnss = false) {
  ScriptedFlight flight(
      seed, {.bank_rad{{{10, 0}, {12, 0.35}, {45, 0.35}, {47, 0}, {100, 0}, {102, -0.3}, {115, -0.3}, {117, 0}}}});
  if (!keeps_gnss) flight.gnss_loss_s = 70;
  flight.spoil = [&](double t, Sensed& sensed) {
    if (t >= 90) fault(t - 90, sensed);
  };
  flight.fly_until(200);
  return flight;
}

void expect_honest_and_blaming(std::string_view suspect, const ScriptedFlight& flight) {
  EXPECT_GT(flight.share_inside(), 0.93);
  EXPECT_THAT(flight.suspects(), testing::AllOf(testing::Not(testing::IsEmpty()), testing::Each(suspect)));
  EXPECT_THAT(flight.navigator.warnings(), testing::Each(testing::ContainsRegex("[0-9]+ s after the start")));
}

TEST_P(SensorFaults, ASoundFlightHasNoWarning) {
  EXPECT_THAT(flown_with(GetParam(), [](double /*t*/, Sensed& /*sensed*/) {}).suspects(), testing::IsEmpty());
}

TEST_P(SensorFaults, AnImuThatClipsAliasesWarmsOrPausesIsNamedAndGoodFixesAreNot) {
  Dice dice(GetParam());
  const auto faults = std::to_array<std::function<void(double, ImuSample&)>>({
      [](double t, ImuSample& imu) {
        if (t < 1)
          imu.specific_force_b.z() = std::clamp(imu.specific_force_b.z() + 60 * std::sin(140 * t), -39.0, 39.0);
      },
      [&](double t, ImuSample& imu) {
        if (t < 40) imu.specific_force_b += Eigen::Vector3d(0.6, -0.4, 1.2) + dice.normal3(1.5);
      },
      [](double t, ImuSample& imu) { imu.rate_b += Eigen::Vector3d(2, -3, 2) * radians(1 - std::exp(-t / 250)); },
      [](double t, ImuSample& imu) {
        if (t > 8 && t < 16) imu.rate_b.x() = NAN;
      },
  });
  for (const bool keeps_gnss : {false, true}) {
    for (std::size_t i = 0; i < faults.size(); ++i) {
      SCOPED_TRACE(testing::Message() << "fault " << i << ", GNSS " << keeps_gnss);
      const auto spoil = [&](double t, Sensed& sensed) {
        if (sensed.imu) faults[i](t, *sensed.imu);
      };
      expect_honest_and_blaming("imu", flown_with(GetParam(), spoil, keeps_gnss));
    }
  }
}

TEST_P(SensorFaults, AnySensorThatRepeatsOneValueIsLeftOutAndNamed) {
  const auto stick = [&](std::string_view suspect, auto member, double lasts_s, auto hold) {
    SCOPED_TRACE(suspect);
    Sensed first;
    const auto spoil = [&](double t, Sensed& sensed) {
      auto& sample = sensed.*member;
      if (!(first.*member)) first.*member = sample;
      if (sample && t < lasts_s) hold(*sample, *(first.*member));
    };
    const ScriptedFlight flight = flown_with(GetParam(), spoil, suspect == "gnss");
    expect_honest_and_blaming(suspect, flight);
    EXPECT_LT(flight.error_m(), 150);
  };
  const auto whole = []<typename Sample>(Sample& sample, Sample first) {
    first.time = sample.time;
    sample = first;
  };
  stick("imu", &Sensed::imu, 2, [](ImuSample& imu, const ImuSample& first) { imu.rate_b = first.rate_b; });
  stick("baro", &Sensed::baro, 60, whole);
  stick("airspeed", &Sensed::airspeed, 60, whole);
  stick("gnss", &Sensed::gnss, 60, whole);
}

TEST_P(SensorFaults, ATubeThatIcesOrBlocksIsDroppedAndTakenBack) {
  for (const double icing_s : {0.01, 40.0}) {
    const ScriptedFlight flight = flown_with(GetParam(), [&](double t, Sensed& sensed) {
      if (sensed.airspeed && t < 80) sensed.airspeed->airspeed_mps *= 1 - 0.9 * std::min(t / icing_s, 1.0);
    });
    expect_honest_and_blaming("airspeed", flight);
    EXPECT_EQ(flight.estimate().aiding, Aiding::kAir);
    EXPECT_LT(flight.error_m(), 400);  // believing it would make that 1200 or more
  }
}

TEST_P(SensorFaults, ATrueChangeOfSpeedIsNoFaultOfTheTube) {
  ScriptedFlight flight(GetParam(), {.speed_mps{{{90, 22}, {98, 15}, {130, 15}, {140, 30}}}});
  flight.gnss_loss_s = 70;
  flight.fly_until(200);
  EXPECT_THAT(flight.suspects(), testing::IsEmpty());
  EXPECT_GT(flight.share_inside(), 0.95);
}

TEST_P(SensorFaults, ACompassThatSticksOrJumpsLeavesTheHeadingAlone) {
  std::optional<Eigen::Vector3d> stuck_b_nt;
  for (const bool sticks : {true, false}) {
    const ScriptedFlight flight = flown_with(GetParam(), [&](double /*t*/, Sensed& sensed) {
      if (!sensed.mag) return;
      stuck_b_nt = stuck_b_nt.value_or(sensed.mag->field_b_nt);
      sensed.mag->field_b_nt = sticks ? *stuck_b_nt : sensed.mag->field_b_nt + Eigen::Vector3d(4000, 9000, 0);
    });
    expect_honest_and_blaming("mag", flight);
    EXPECT_LT(flight.attitude_error_deg(), 4);
  }
}

TEST_P(SensorFaults, AJumpOfTheBarometerLeavesTheHeightAlone) {
  const ScriptedFlight flight = flown_with(GetParam(), [](double t, Sensed& sensed) {
    if (sensed.baro) sensed.baro->pressure_pa *= t < 5 ? 0.8 : 0.995;
  });
  expect_honest_and_blaming("baro", flight);
  EXPECT_NEAR(flight.estimate().position.alt_m, flight.position.alt_m, 6);
}

TEST_P(SensorFaults, ADateThatHasRolledOverIsPutRight) {
  for (const double year : {2006.4, 2045.6}) {
    ScriptedFlight flight(GetParam(), {}, {.decimal_year = year});
    flight.fly_until(5);
    ScriptedFlight right(GetParam(), {});
    right.fly_until(5);
    EXPECT_NEAR(flight.attitude_error_deg(), right.attitude_error_deg(), 0.3);
    EXPECT_THAT(flight.suspects(), testing::ElementsAre("date"));
  }
}

TEST_P(SensorFaults, AFilterThatDivergesSaysSoFirstAndOffersNoCalibration) {
  const ScriptedFlight flight = flown_with(GetParam(), [](double t, Sensed& sensed) {
    // The board has come loose, and lies on its back.
    if (sensed.imu && t < 60) sensed.imu->specific_force_b.tail<2>() *= -1;
  });
  EXPECT_TRUE(flight.navigator.health().has_diverged);
  EXPECT_THAT(flight.navigator.warnings().at(0), testing::HasSubstr("diverged"));
  EXPECT_EQ(flight.navigator.calibration().airspeed.scale, 1);
  EXPECT_GT(flight.estimate().radius95_m, flight.error_m());
}

TEST(Clock, WhereItsZeroLiesChangesNothing) {
  for (const System system : {System::kTight, System::kIns}) {
    std::vector<Estimate> ends;
    for (const Time zero : {from_seconds(-50), from_seconds(-8), from_seconds(1e6)}) {
      test::ScriptedFlight flight(1001, {.bank_rad{{{0, 0.3}, {6, -0.3}}}}, {.system = system});
      flight.gnss_loss_s = 10;
      flight.spoil = [zero](double /*t*/, test::Sensed& sensed) {
        const auto shift = [zero](auto&... samples) { ((samples ? samples->time += zero : zero), ...); };
        shift(sensed.imu, sensed.mag, sensed.baro, sensed.airspeed, sensed.gnss);
      };
      flight.fly_until(15);
      ends.push_back(flight.estimate());
      EXPECT_LT(ground_distance_m(ends.back().position, ends[0].position), 1e-6) << to_seconds(zero);
    }
  }
}

}  // namespace
}  // namespace godwit::test
