#include "jobs/campaign/result_json.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "godwit/config.hpp"
#include "scoring/campaign_results.hpp"

namespace godwit {
namespace {

using ResultJson = nlohmann::json;

/// The migration of a result from before builds were named and faults were drawn.
ResultJson migrated_from_first_release(ResultJson json) {
  json.update({{"build", "unknown"},
               {"faults", ResultJson::array()},
               {"false_warnings", ResultJson::array()},
               {"flight_epochs", 0},
               {"misleading_epochs", 0}});
  return json;
}

/// The migration of one from before the drift had a sign and the history a NEES.
ResultJson migrated_from_second_release(ResultJson json) {
  json["drift_percent"] = nullptr;
  json["nees"] = ResultJson(json.at("history").size(), ResultJson());
  return json;
}

ResultJson or_null(std::optional<double> value) { return value ? ResultJson(*value) : ResultJson(); }

std::optional<double> optional_of(const ResultJson& value) {
  return value.is_null() ? std::nullopt : std::optional(value.get<double>());
}

/// The history is for plots, so it keeps fewer digits than the final errors.
double rounded(double value, double per_unit) { return std::round(value * per_unit) / per_unit; }

ResultJson nees_row(const HistoryPoint& point) {
  ResultJson row;
  for (std::size_t i = 0; point.nees && i < point.nees->size(); ++i) row.push_back(rounded((*point.nees)[i], 1000));
  return row;
}

ResultJson history_row(const HistoryPoint& point) {
  return {point.time_s,
          rounded(point.errors.attitude_deg, 1e5),
          rounded(point.errors.vertical_m, 100),
          rounded(point.errors.horizontal_m, 100),
          point.radius95_m ? ResultJson(rounded(*point.radius95_m, 100)) : ResultJson(),
          rounded(point.true_ne_m[0], 10),
          rounded(point.true_ne_m[1], 10),
          rounded(point.estimated_ne_m[0], 10),
          rounded(point.estimated_ne_m[1], 10)};
}

FlightResult result_of(const ResultJson& json, System system) {
  FlightResult result{.system = system,
                      .seed = json.at("seed"),
                      .failure = json.at("failure"),
                      .final = {json.at("attitude_deg"), json.at("vertical_m"), json.at("horizontal_m")},
                      .distance_from_start_m = json.at("distance_from_start_m"),
                      .distance_from_loss_m = json.at("distance_m"),
                      .home_miss_m = optional_of(json.at("home_miss_m")),
                      .epochs_with_radius = json.at("epochs_with_radius"),
                      .epochs_inside_radius = json.at("epochs_inside_radius"),
                      .frames = json.at("frames"),
                      .navigation_cpu_s = json.at("navigation_cpu_s"),
                      .render_cpu_s = json.at("render_cpu_s"),
                      .build = json.at("build"),
                      .false_warnings = json.at("false_warnings"),
                      .flight_epochs = json.at("flight_epochs"),
                      .misleading_epochs = json.at("misleading_epochs")};
  for (const ResultJson& row : json.at("history")) {
    const auto at = [&](std::size_t column) { return row.at(column).get<double>(); };
    result.history.push_back({at(0), {at(1), at(2), at(3)}, optional_of(row.at(4)), {at(5), at(6)}, {at(7), at(8)}});
    const ResultJson& nees = json.at("nees").at(result.history.size() - 1);
    if (!nees.is_null()) result.history.back().nees = nees.get<Nees>();
  }
  if (const ResultJson& drift = json.at("drift_percent"); !drift.is_null()) result.drift = {drift.at(0), drift.at(1)};
  for (const ResultJson& fault : json.at("faults")) {
    result.faults.push_back({fault.at("kind"), fault.at("from_s"), fault.at("size"),
                             optional_of(fault.at("detected_after_s")), fault.at("named")});
  }
  return result;
}

}  // namespace

std::string to_json(const FlightResult& result, const std::string& fingerprint) {
  ResultJson history = ResultJson::array();
  ResultJson nees = ResultJson::array();
  for (const HistoryPoint& point : result.history) {
    history.push_back(history_row(point));
    nees.push_back(nees_row(point));
  }
  ResultJson faults = ResultJson::array();
  for (const FaultOutcome& fault : result.faults) {
    faults.push_back({{"kind", fault.kind},
                      {"from_s", fault.from_s},
                      {"size", fault.size},
                      {"detected_after_s", or_null(fault.detected_after_s)},
                      {"named", fault.is_named}});
  }
  const ResultJson json = {
      {"version", kCampaignVersion},
      {"fingerprint", fingerprint},
      {"build", result.build},
      {"system", to_string(result.system)},
      {"seed", result.seed},
      {"failure", result.failure},
      {"attitude_deg", result.final.attitude_deg},
      {"vertical_m", result.final.vertical_m},
      {"horizontal_m", result.final.horizontal_m},
      {"drift_percent",
       result.drift ? ResultJson{result.drift->along_percent, result.drift->across_percent} : ResultJson()},
      {"distance_from_start_m", result.distance_from_start_m},
      {"distance_m", result.distance_from_loss_m},
      {"home_miss_m", or_null(result.home_miss_m)},
      {"epochs_with_radius", result.epochs_with_radius},
      {"epochs_inside_radius", result.epochs_inside_radius},
      {"frames", result.frames},
      {"navigation_cpu_s", result.navigation_cpu_s},
      {"render_cpu_s", result.render_cpu_s},
      {"flight_epochs", result.flight_epochs},
      {"misleading_epochs", result.misleading_epochs},
      {"faults", std::move(faults)},
      {"false_warnings", result.false_warnings},
      {"history", std::move(history)},
      {"nees", std::move(nees)}};
  return json.dump(-1, ' ', false, ResultJson::error_handler_t::replace) + "\n";
}

std::optional<StoredResult> parse_result(const std::string& json) {
  try {
    ResultJson parsed = ResultJson::parse(json);
    if (parsed.at("version") != kCampaignVersion) return StoredResult{};
    if (!parsed.contains("build")) parsed = migrated_from_first_release(std::move(parsed));
    if (!parsed.contains("drift_percent")) parsed = migrated_from_second_release(std::move(parsed));
    const std::optional<System> system = parse_system(parsed.at("system").get<std::string>());
    if (!system) return std::nullopt;
    return StoredResult{parsed.at("fingerprint"), result_of(parsed, *system)};
  } catch (const ResultJson::exception&) {
    return std::nullopt;
  }
}

}  // namespace godwit
