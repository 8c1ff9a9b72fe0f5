#include <gmock/gmock.h>

#include <cmath>

#include "godwit/config.hpp"
#include "scoring/campaign_results.hpp"
#include "scoring/statistics.hpp"
#include "simulation/random.hpp"
#include "simulation/scenario/scenario_file.hpp"

namespace godwit {
namespace {

TEST(Distribution, DividesByTheCountAndKeepsTheExtremesSign) {
  const Distribution distribution = distribution_of(std::vector<double>{1, -5, 4, 4}).value_or(Distribution{});
  EXPECT_DOUBLE_EQ(distribution.mean, 1);
  EXPECT_DOUBLE_EQ(distribution.deviation, std::sqrt(13.5));
  EXPECT_DOUBLE_EQ(distribution.extreme, -5);
}

/// Flights whose error is round and normal with a sigma of 10 m, and that claim this radius.
std::vector<FlightResult> flights_claiming(double radius95_m) {
  Random random(1, "errors");
  std::vector<FlightResult> flights(2000, {.distance_from_start_m = 2000, .distance_from_loss_m = 1000});
  for (FlightResult& flight : flights) {
    flight.final.horizontal_m = random.normal3(10).head<2>().norm();
    flight.history = {{50, {}, 1}, {200, flight.final, radius95_m}};
    flight.epochs_with_radius = 1;
    flight.epochs_inside_radius = flight.final.horizontal_m <= radius95_m ? 1 : 0;
  }
  return flights;
}

TEST(CampaignStatistics, AnHonestRadiusCovers95PercentAndNormalisesToOne) {
  const std::vector<FlightResult> flights = flights_claiming(24.477);
  const InstantStatistics last = statistics_over_time(flights).back();
  EXPECT_NEAR(last.coverage.value_or(0), 0.95, 0.015);
  EXPECT_NEAR(last.normalised_error.value_or(0), 1, 0.03);
  EXPECT_NEAR(statistics_over_time(flights_claiming(12.24)).back().normalised_error.value_or(0), 2, 0.06);

  const RadiusHonesty radius = statistics_of(flights, {}).radius.value_or(RadiusHonesty{});
  EXPECT_EQ(radius.coverage, last.coverage);
  EXPECT_NEAR(radius.median_radius_m, 24.477, 1e-3);
  EXPECT_NEAR(radius.median_radius_m / radius.median_error_m, 2.08, 0.07);  // the point before the loss is left out
}

TEST(CampaignStatistics, AFailedFlightIsCounted) {
  CampaignResults results{.by_system = {flights_claiming(24)}};
  results.by_system[0].resize(3);
  results.by_system[0][2] = {.seed = 9, .failure = "it <broke>", .final = {.horizontal_m = 1e6}};
  const SystemStatistics statistics = statistics_of(results.by_system[0], {});
  EXPECT_EQ(statistics.runs, 3);
  EXPECT_EQ(statistics.failed, 1);
}

TEST(PaperFigures, GoOnlyWithThePapersScenarios) {
  Scenario scenario = load_scenario("turns");
  scenario.name = "mine";
  scenario.ground.land = Land::kDesert;
  scenario.pilot = System::kVins;
  EXPECT_EQ(paper_figures(scenario, System::kVins).value_or(FinalDistributions{}).horizontal_m.mean, 18);
  scenario.weather.gust_mps = 0;
  EXPECT_FALSE(paper_figures(scenario, System::kVins));
}

}  // namespace
}  // namespace godwit
