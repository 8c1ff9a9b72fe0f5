#include <gtest/gtest.h>

#include <Eigen/LU>

#include "simulation/aircraft/aircraft.hpp"
#include "simulation/scenario/scenario_file.hpp"

namespace godwit {
namespace {

constexpr double kIntegrationStepS = 0.002;
const Geodetic kSomewhere{radians(48), radians(11), 2700};

struct Trim {
  double airspeed_mps, alpha_deg, elevator_deg, aileron_deg, thrust_n, revolutions_hz, throttle;
};

// The table comes from the full aerodynamic data, of which the model is a fit.
TEST(Airframe, TrimsAsTheTableSays) {
  const Air air{pressure_pa_at(2700), standard_temperature_k(2700), 0.9375};
  for (const Trim& table :
       {Trim{24, 3.72, -3.51, 0.9, 38.3, 78.4, 0.293}, Trim{29, 0.07, -0.58, 0.8, 47.8, 89.8, 0.432},
        Trim{34, -2.06, 1.13, 0.8, 60.9, 102.8, 0.641}}) {
    const auto engine_at = [&](double throttle) { return propulsion(throttle, table.airspeed_mps, air, kStartMassKg); };
    const auto imbalance = [&](const Eigen::Vector4d& x) {  // alpha, elevator, aileron, throttle
      const Loads loads = airframe_loads({table.airspeed_mps, x[0], 0}, Eigen::Vector3d::Zero(), {x[3], x[1], x[2], 0},
                                         engine_at(x[3]), air, kStartMassKg);
      const double weight_n = kStartMassKg * 9.798;
      return Eigen::Vector4d(loads.force_b.x() - weight_n * std::sin(x[0]),
                             loads.force_b.z() + weight_n * std::cos(x[0]), loads.moment_b.x(), loads.moment_b.y());
    };
    Eigen::Vector4d x(0, 0, 0, 0.4);
    for (int i = 0; i < 10; ++i) {
      Eigen::Matrix4d J;
      for (int k = 0; k < 4; ++k) J.col(k) = (imbalance(x + 1e-4 * Eigen::Vector4d::Unit(k)) - imbalance(x)) / 1e-4;
      x -= J.inverse() * imbalance(x);
    }
    EXPECT_NEAR(degrees(x[0]), table.alpha_deg, 0.05);
    EXPECT_NEAR(degrees(x[1]), table.elevator_deg, 0.08);
    EXPECT_NEAR(degrees(x[2]), table.aileron_deg, 0.07);
    EXPECT_NEAR(engine_at(x[3]).thrust_n, table.thrust_n, 0.4);
    EXPECT_NEAR(engine_at(x[3]).revolutions_hz, table.revolutions_hz, 0.6);
    EXPECT_NEAR(x[3], table.throttle, 0.008);
  }
}

TEST(Airframe, AnEmptyTankGivesNoThrust) {
  const Propulsion engine = propulsion(1, 29, {72800, 270, 0.94}, 17.8);
  EXPECT_EQ(engine.fuel_flow_kgps, 0);
  EXPECT_LT(engine.thrust_n, 2);
}

/// R_i_b, where the inertial axes match the Earth's at time zero.
Eigen::Matrix3d attitude_among_stars(const BodyState& state, double time_s) {
  return so3_exp({0, 0, kEarthRateRadps * time_s}) * ned_axes(state.position) * state.R_n_b;
}

// In closed form, a free symmetric top turns about its fixed momentum and, at another rate, about its own axis.
TEST(RigidBody, ASymmetricTopPrecessesAsInClosedForm) {
  Loads loads{.inertia_b = Eigen::Vector3d(2, 2, 5).asDiagonal()};
  BodyState state{kSomewhere, {30, -20, -100}, to_rotation({0.3, -0.2, 1}), {0.4, 0, 0.7}, 20};
  const Eigen::Matrix3d first_R_i_b = attitude_among_stars(state, 0);
  const Eigen::Vector3d momentum_i = first_R_i_b * loads.inertia_b * state.rate_b;
  for (int i = 0; i < 10'000; ++i) {
    state =
        heun_step(state, Eigen::Vector3d::Zero(), kIntegrationStepS, [&](const auto&, const auto&) { return loads; });
  }
  const Eigen::Matrix3d expected =
      so3_exp(momentum_i / 2 * 20) * first_R_i_b * so3_exp({0, 0, 0.7 * (1 - 5.0 / 2) * 20});
  EXPECT_LT(so3_log(expected.transpose() * attitude_among_stars(state, 20)).norm(), 3e-5);
}

// With thrust that cancels gravitation, the path among the stars is a straight line. The Earth turns 9 km under it.
TEST(RigidBody, AWeightlessBodyMovesStraightAmongTheStars) {
  const Eigen::Vector3d spin_e(0, 0, kEarthRateRadps);
  BodyState state{.position = kSomewhere, .velocity_n = {150, 200, -10}, .mass_kg = 20};
  const Eigen::Vector3d start_i = to_ecef(kSomewhere);
  const Eigen::Vector3d velocity_i = ned_axes(kSomewhere) * state.velocity_n + spin_e.cross(start_i);
  const auto weightless = [&](const BodyState& body, const LocalEarth& earth) {
    const Eigen::Vector3d inward_e = spin_e.cross(spin_e.cross(to_ecef(body.position)));
    const Eigen::Vector3d gravitation_n = earth.gravity_n() + ned_axes(body.position).transpose() * inward_e;
    return Loads{.force_b = -body.mass_kg * (body.R_n_b.transpose() * gravitation_n)};
  };
  for (int i = 0; i < 15'000; ++i) state = heun_step(state, Eigen::Vector3d::Zero(), kIntegrationStepS, weightless);
  EXPECT_LT((so3_exp(30 * spin_e) * to_ecef(state.position) - (start_i + 30 * velocity_i)).norm(), 0.005);
}

TEST(Gusts, HaveTheirIntensityAndThePublishedRateOfChange) {
  constexpr int kSteps = 750'000;
  constexpr double kLongStepS = 0.05;
  Gusts gusts(0.63, 1);
  Eigen::Array3d squares = Eigen::Array3d::Zero();
  Eigen::Array3d rate_squares = Eigen::Array3d::Zero();
  for (int i = 0; i < kSteps; ++i) {
    const Eigen::Array3d before = gusts.velocity_b();
    gusts.advance(kLongStepS);
    squares += before.square() / kSteps;
    rate_squares += ((gusts.velocity_b().array() - before) / kLongStepS).square() / kSteps;
  }
  EXPECT_LT((squares.sqrt() - 0.63).abs().maxCoeff(), 0.035);
  EXPECT_LT((rate_squares.sqrt() - Eigen::Array3d(0.61, 0.75, 0.75)).abs().maxCoeff(), 0.01);
}

TEST(DayWeather, RampsInRecoveryAndHoldsInTurns) {
  constexpr int kSeeds = 500;
  double speeds = 0;
  double pressure_squares = 0;
  for (int seed = 0; seed < kSeeds; ++seed) {
    const DayWeather ramped(load_scenario("recovery").weather, seed);
    const DayWeather steady(load_scenario("turns").weather, seed);
    ASSERT_EQ(ramped.wind_n(50), steady.wind_n(9000));
    ASSERT_EQ(ramped.offsets(50).temperature_offset_k, steady.offsets(9000).temperature_offset_k);
    speeds += ramped.wind_n(0).norm();
    pressure_squares += square(ramped.offsets(9000).pressure_offset_pa - ramped.offsets(0).pressure_offset_pa);
  }
  EXPECT_NEAR(speeds / kSeeds, 7 * std::sqrt(2 / kPi), 0.5);
  EXPECT_NEAR(std::sqrt(pressure_squares / kSeeds), 300, 25);
}

TEST(DayWeather, TheWindChangesEvenlyByWhatWasDrawn) {
  WeatherLaws laws = load_scenario("recovery").weather;
  laws.wind_mps = {.initial = {.mean = 4}, .change = {.mean = 2}, .start_s = {.mean = 100}, .length_s = {.mean = 400}};
  laws.wind_veer_deg = {};
  const DayWeather weather(laws, 1);
  EXPECT_NEAR(weather.wind_n(200).norm(), 4.5, 1e-9);
  EXPECT_NEAR(weather.wind_n(900).norm(), 6, 1e-9);
}

TEST(Mission, DrawsKeepTheirLimitsAndBothScenariosStartAlike) {
  for (int seed = 0; seed < 300; ++seed) {
    const Mission recovery = draw_mission(load_scenario("recovery"), seed);
    const Mission turns = draw_mission(load_scenario("turns"), seed);
    ASSERT_EQ(recovery.manoeuvres.size(), 3);
    ASSERT_EQ(turns.manoeuvres.size(), 8);
    EXPECT_EQ(recovery.airspeed_mps, turns.airspeed_mps);
    EXPECT_EQ(recovery.manoeuvres[0].target, turns.manoeuvres[0].target);
    EXPECT_GE(recovery.manoeuvres[0].wait_s, 115);
    EXPECT_GE(std::abs(recovery.manoeuvres[1].target - recovery.airspeed_mps), 0.5);
    EXPECT_LE(std::abs(recovery.manoeuvres[1].target - 29), 5);
    EXPECT_GE(std::abs(recovery.manoeuvres[2].target - recovery.pressure_altitude_m), 100);
    for (int i = 1; i < 8; ++i) {
      EXPECT_GE(std::abs(wrap_angle(turns.manoeuvres[i].target - turns.manoeuvres[i - 1].target)), radians(9.99));
    }
  }
}

TEST(Aircraft, StartsAlongItsBearingWhateverTheWind) {
  for (int seed = 0; seed < 20; ++seed) {
    const Mission mission = draw_mission({}, seed);
    const Truth truth = Aircraft({}, mission, seed).truth();
    EXPECT_NEAR(std::atan2(truth.body.velocity_n.y(), truth.body.velocity_n.x()), mission.bearing_rad, 1e-9);
    EXPECT_NEAR(truth.flow.airspeed_mps, mission.airspeed_mps, 1e-9);
    EXPECT_NEAR(truth.pressure_altitude_m, mission.pressure_altitude_m, 1e-6);
  }
}

}  // namespace
}  // namespace godwit
