#include <cmath>
#include <nlohmann/json.hpp>

#include "godwit/config.hpp"
#include "reports/campaign_outputs.hpp"
#include "scoring/fault_statistics.hpp"
#include "scoring/statistics.hpp"

namespace godwit {
namespace {

using CampaignJson = nlohmann::ordered_json;

constexpr std::size_t kMostTracks = 12;

CampaignJson distribution_json(const std::optional<Distribution>& distribution) {
  if (!distribution) return {{"mean", nullptr}, {"std", nullptr}, {"max", nullptr}};
  return {{"mean", distribution->mean}, {"std", distribution->deviation}, {"max", distribution->extreme}};
}

CampaignJson finals_json(const std::optional<FinalDistributions>& final) {
  const auto of = [&](Distribution FinalDistributions::*member) {
    return distribution_json(final ? std::optional((*final).*member) : std::nullopt);
  };
  return {{"horizontal_m", of(&FinalDistributions::horizontal_m)},
          {"vertical_m", of(&FinalDistributions::vertical_m)},
          {"attitude_deg", of(&FinalDistributions::attitude_deg)},
          {"horizontal_percent_from_start", of(&FinalDistributions::percent_from_start)},
          {"distance_from_start_m", of(&FinalDistributions::distance_from_start_m)}};
}

CampaignJson faults_json(const FaultStatistics& row) {
  const auto or_null = [](std::optional<double> value) { return value ? CampaignJson(*value) : CampaignJson(); };
  return {{"flights", row.flights},
          {"faults", row.faults},
          {"detected", row.detected},
          {"median_detection_s", or_null(row.median_detection_s)},
          {"named", row.named},
          {"misleading_s", row.misleading_s},
          {"misleading_share", or_null(row.misleading_share)},
          {"flights_falsely_warned", row.falsely_warned}};
}

CampaignJson plotted(std::optional<double> value) {
  return value ? CampaignJson(std::round(*value * 1e4) / 1e4) : CampaignJson();
}

CampaignJson nees_json(const Nees& means, const std::vector<FlightResult>& flights) {
  CampaignJson json;
  for (std::size_t i = 0; i < means.size(); ++i) json[kNeesNames[i]] = means[i];
  for (const InstantStatistics& at : statistics_over_time(flights)) {
    if (!at.nees) continue;
    json["over_time"]["t_s"].push_back(at.time_s);
    for (std::size_t i = 0; i < means.size(); ++i) json["over_time"][kNeesNames[i]].push_back(plotted((*at.nees)[i]));
  }
  return json;
}

CampaignJson comparison_json(const PairedTest& test) {
  CampaignJson pairs = CampaignJson::array();
  for (const PairedTest::Pair& pair : test.pairs)
    pairs.push_back({{"seed", pair.seed}, {"horizontal_m", pair.horizontal_m}, {"other_m", pair.other_m}});
  return {{"ratio", test.pairs.empty() ? CampaignJson() : CampaignJson(test.ratio)},
          {"p_value", test.p_value ? CampaignJson(*test.p_value) : CampaignJson()},
          {"better", test.better},
          {"failed", test.failed},
          {"other_failed", test.other_failed},
          {"pairs", std::move(pairs)}};
}

CampaignJson system_json(const std::vector<FlightResult>& flights, const Scenario& scenario) {
  const SystemStatistics statistics = statistics_of(flights, scenario.time);
  CampaignJson json{{"runs", statistics.runs}, {"failed", statistics.failed}};
  json.update(finals_json(statistics.final));
  json["horizontal_percent"] = distribution_json(statistics.percent_from_loss);
  json["along_percent"] = distribution_json(statistics.along_percent);
  json["across_percent"] = distribution_json(statistics.across_percent);
  json["distance_m"] = distribution_json(statistics.distance_from_loss_m);
  if (statistics.home_miss_m) json["home_miss_m"] = distribution_json(statistics.home_miss_m);
  if (const auto& radius = statistics.radius) {
    json["radius95"] = {{"coverage", radius->coverage},
                        {"median_radius_m", radius->median_radius_m},
                        {"median_error_m", radius->median_error_m},
                        {"median_ratio", radius->median_radius_m / radius->median_error_m}};
  }
  if (statistics.nees) json["nees"] = nees_json(*statistics.nees, flights);
  json["frames"] = statistics.frames;
  json["navigation_cpu_s"] = statistics.navigation_cpu_s;
  json["render_cpu_s"] = statistics.render_cpu_s;
  json["failures"] = CampaignJson::array();
  for (const FlightResult& flight : flights) {
    if (!flight.failure.empty()) json["failures"].push_back({{"seed", flight.seed}, {"reason", flight.failure}});
  }
  for (const FaultStatistics& row : fault_statistics(flights)) json["faults"][row.kind] = faults_json(row);
  if (const auto paper = paper_figures(scenario, statistics.system)) json["paper"] = finals_json(paper);
  return json;
}

CampaignJson instants_json(const std::vector<FlightResult>& flights) {
  CampaignJson rows = CampaignJson::array();
  for (const InstantStatistics& at : statistics_over_time(flights)) {
    CampaignJson row{
        {"t", at.time_s}, {"coverage", plotted(at.coverage)}, {"normalised", plotted(at.normalised_error)}};
    const auto add = [&](const char* name, const Distribution& distribution) {
      row[name] = {plotted(distribution.mean), plotted(distribution.deviation)};
    };
    row["nees"] =
        at.nees ? CampaignJson{plotted((*at.nees)[0]), plotted((*at.nees)[1]), plotted((*at.nees)[2])} : CampaignJson();
    add("attitude", at.attitude_deg);
    add("vertical", at.vertical_m);
    add("horizontal", at.horizontal_m);
    rows.push_back(std::move(row));
  }
  return rows;
}

/// The first few flights, and the worst.
CampaignJson tracks_json(const std::vector<FlightResult>& flights) {
  const auto worst = std::ranges::max_element(flights, {}, [](const FlightResult& f) { return f.final.horizontal_m; });
  CampaignJson tracks = CampaignJson::array();
  for (auto flight = flights.begin(); flight != flights.end(); ++flight) {
    if (tracks.size() >= kMostTracks && flight != worst) continue;
    CampaignJson points = CampaignJson::array();
    for (const HistoryPoint& point : flight->history) {
      points.push_back({point.true_ne_m[0], point.true_ne_m[1], point.estimated_ne_m[0], point.estimated_ne_m[1]});
    }
    tracks.push_back({{"seed", flight->seed}, {"isWorst", flight == worst}, {"points", std::move(points)}});
  }
  return tracks;
}

}  // namespace

std::string campaign_summary_json(const CampaignResults& results) {
  CampaignJson json{{"version", kCampaignVersion},       {"godwit", GODWIT_VERSION},
                    {"scenario", results.scenario.name}, {"fingerprint", results.fingerprint},
                    {"builds", results.builds()},        {"warnings", results.warnings()}};
  for (const std::vector<FlightResult>& flights : results.by_system) {
    json["systems"][std::string(to_string(flights.front().system))] = system_json(flights, results.scenario);
  }
  for (const PairedTest& test : results.comparisons)
    json["systems"][std::string(to_string(test.system))]["against"] = comparison_json(test);
  for (const FlightResult& flight : results.by_system.front()) json["seeds"].push_back(flight.seed);
  return json.dump(2, ' ', false, CampaignJson::error_handler_t::replace) + "\n";
}

std::string campaign_plots_json(const CampaignResults& results) {
  CampaignJson systems = CampaignJson::array();
  for (const std::vector<FlightResult>& flights : results.by_system) {
    systems.push_back({{"name", to_string(flights.front().system)},
                       {"instants", instants_json(flights)},
                       {"tracks", tracks_json(flights)}});
  }
  return CampaignJson{{"systems", std::move(systems)}}.dump();
}

}  // namespace godwit
