#include <gtest/gtest.h>

#include <fstream>
#include <iterator>
#include <numbers>
#include <sstream>

#include "core/earth/atmosphere.hpp"
#include "core/earth/ellipsoid.hpp"
#include "core/earth/magnetic_model.hpp"
#include "support/numeric.hpp"
#include "support/shared_data.hpp"

namespace godwit {
namespace {

constexpr double kOneDegreeRad = std::numbers::pi / 180;
const Geodetic kPlace{48 * kOneDegreeRad, -100 * kOneDegreeRad, 2000};

TEST(Gravity, HasTheValuesOfWgs84) {
  EXPECT_NEAR(LocalEarth({0, 0, 0}).gravity_n().z(), 9.7803253359, 1e-8);
  EXPECT_NEAR(LocalEarth({90 * kOneDegreeRad, 0, 0}).gravity_n().z(), 9.8321849378, 1e-8);
  const double fall = LocalEarth({45 * kOneDegreeRad, 0, 0}).gravity_n().z() -
                      LocalEarth({45 * kOneDegreeRad, 0, 1000}).gravity_n().z();
  EXPECT_NEAR(fall, 3.085e-3, 2e-6);
}

TEST(Ellipsoid, LocalStepsAgreeWithEarthAxes) {
  const Eigen::Vector3d step_n(30, -40, 5);
  const Geodetic there = LocalEarth(kPlace).moved(step_n);
  EXPECT_LT((ned_axes(kPlace).transpose() * (to_ecef(there) - to_ecef(kPlace)) - step_n).norm(), 1e-3);
  EXPECT_LT((LocalEarth(kPlace).step_to(to_geodetic(to_ecef(there))) - step_n).norm(), 1e-6);
}

TEST(Ellipsoid, StepsCrossTheDateLine) {
  const LocalEarth earth({0, 179.9999 * kOneDegreeRad, 0});
  EXPECT_NEAR(earth.step_to({0, -179.9999 * kOneDegreeRad, 0}).y(), 22.26, 0.01);
}

TEST(Ellipsoid, TransportRateIsTheTurningOfTheAxes) {
  const LocalEarth earth(kPlace);
  const auto turn = [&](const Eigen::Vector3d& step_n) {
    const Eigen::Matrix3d R = ned_axes(kPlace).transpose() * ned_axes(earth.moved(step_n));
    return Eigen::Vector3d(R(2, 1), R(0, 2), R(1, 0));
  };
  const Eigen::Matrix3d J = test::differences(3, 10, turn);
  EXPECT_LT(test::largest_gap(earth.transport_rate_jacobian(), J), 1e-13);
  EXPECT_LT((earth.transport_rate_n({20, 30, 1}) - J * Eigen::Vector3d(20, 30, 1)).norm(), 1e-11);
}

TEST(Ellipsoid, CoriolisTurnsNorthernFlightToTheRight) {
  EXPECT_NEAR(LocalEarth(kPlace).free_fall_n({30, 0, 0}).y(), 2 * kEarthRateRadps * std::sin(kPlace.lat_rad) * 30,
              1e-9);
}

TEST(Atmosphere, HasTheStandardValues) {
  EXPECT_NEAR(pressure_pa_at(3000), 70108.5, 0.5);
  EXPECT_NEAR(air_density_kgpm3(pressure_pa_at(2700), standard_temperature_k(2700)), 0.9375, 1e-4);
  EXPECT_NEAR(pressure_altitude_m_of(70108.5), 3000, 0.1);
}

TEST(Atmosphere, WarmAirAndHighPressureLiftALevel) {
  EXPECT_NEAR(altitude_m_in({.temperature_offset_k = 10}, 3000) - altitude_m_in({}, 3000), 107.9, 0.2);
  EXPECT_NEAR(altitude_m_in({.pressure_offset_pa = 100}, 3000) - altitude_m_in({}, 3000), 8.33, 0.02);
  const Weather day{-12, 1700};
  EXPECT_NEAR(pressure_altitude_m_in(day, altitude_m_in(day, 2500)), 2500, 1e-4);
  EXPECT_NEAR(solve_pressure_offset_pa(altitude_m_in(day, 2500), 2500, -12), 1700, 1e-2);
}

TEST(MagneticModel, GivesNoaasTestValues) {
  if (!exists(test::shared_path("data/reference"))) GTEST_SKIP() << "needs ../shared/data/reference";
  for (const auto& [name, north_column] : {std::pair{"WMM2010testvalues.txt", 7},
                                           {"WMM2015v2testvalues.txt", 4},
                                           {"WMM2020_TEST_VALUES.txt", 7},
                                           {"WMM2025_TEST_VALUES.txt", 7}}) {
    std::ifstream file(test::shared_path("data/reference") / name);
    int rows = 0;
    for (std::string line; std::getline(file, line);) {
      std::istringstream words(line);
      const std::vector<double> v{std::istream_iterator<double>(words), {}};
      if (v.size() < 10) continue;
      const Eigen::Vector3d field_nt =
          MagneticModel(v[0]).field_n({v[2] * kOneDegreeRad, v[3] * kOneDegreeRad, 1000 * v[1]});
      EXPECT_LT(test::largest_gap(field_nt, Eigen::Vector3d(&v[north_column])), 0.11) << name << ": " << line;
      ++rows;
    }
    EXPECT_GE(rows, 12) << name;
  }
}

TEST(MagneticModel, TakesItsDateFromUnixTime) { EXPECT_NEAR(decimal_year_of(1'780'315'200), 2026.415, 0.003); }

}  // namespace
}  // namespace godwit
