#include "reports/json_outputs.hpp"

#include <nlohmann/json.hpp>

#include "files/config_file.hpp"
#include "scoring/learned_values.hpp"

namespace godwit {
namespace {

using OrderedJson = nlohmann::ordered_json;

OrderedJson number_or_null(const std::optional<double>& value) { return value ? OrderedJson(*value) : OrderedJson(); }

// A path need not be UTF-8.
std::string json_text(const OrderedJson& json) {
  return json.dump(2, ' ', false, OrderedJson::error_handler_t::replace) + "\n";
}

OrderedJson score_json(const OutageScore& score, bool is_whole_flight) {
  return {{"from_s", to_seconds(score.span.from)},
          {"to_s", to_seconds(score.span.to)},
          {"is_whole_flight", is_whole_flight},
          {"distance_m", score.distance_m},
          {"horizontal_m", score.final_error.horizontal_m},
          {"horizontal_percent", number_or_null(score.horizontal_percent())},
          {"vertical_m", number_or_null(score.final_error.vertical_size_m())},
          {"attitude_deg", number_or_null(score.final_error.attitude_deg)},
          {"worst_horizontal_m", score.worst_horizontal_m},
          {"radius95_m", number_or_null(score.final_radius95_m)},
          {"inside_radius95", number_or_null(score.share_inside_radius())}};
}

OrderedJson health_json(const SensorHealth& health) {
  return {{"state", to_string(health.state)},
          {"received", health.received},
          {"used", health.used},
          {"skipped", health.skipped},
          {"rejected", health.rejected}};
}

OrderedJson clock_json(const ClockMatch& match, Time applied) {
  return {
      {"offset_s", to_seconds(match.offset)},         {"sigma_s", match.sigma_s},   {"correlation", match.correlation},
      {"rival_correlation", match.rival_correlation}, {"frame_pairs", match.turns}, {"is_sure", match.is_sure},
      {"applied_offset_s", to_seconds(applied)}};
}

}  // namespace

std::string run_summary_json(const RunRecord& record, const RunFacts& facts) {
  OrderedJson summary{{"version", 1},
                      {"system", to_string(facts.system)},
                      {"frames", facts.health.camera.received - facts.health.camera.skipped},
                      {"navigation_cpu_s", facts.navigation_cpu_s},
                      {"render_cpu_s", facts.render_cpu_s},
                      {"warnings", facts.warnings}};
  if (const std::optional<OutageScore>& score = record.score())
    summary["outage"] = score_json(*score, !record.outage());
  if (const std::optional<OutageScore>& flight = record.flight_score()) {
    summary["flight"] = {{"worst_horizontal_m", flight->worst_horizontal_m},
                         {"inside_radius95", number_or_null(flight->share_inside_radius())}};
  }
  summary["diverged"] = record.has_diverged();
  if (facts.camera_clock)
    summary["camera_clock"] = clock_json(*facts.camera_clock, facts.camera_offset.value_or(Time{}));
  if (facts.home_miss_m) summary["home_miss_m"] = *facts.home_miss_m;
  if (facts.system == System::kTight && !record.has_diverged()) {
    const Config* truth = facts.true_calibration ? &*facts.true_calibration : nullptr;
    for (const LearnedValue& learned :
         learned_values(facts.config, facts.calibration, facts.calibration_sigmas, truth)) {
      OrderedJson& entry = summary["calibration"][learned.name];
      entry = {{"given", learned.given}, {"value", learned.value}, {"sigma", learned.sigma}};
      if (learned.truth) entry["truth"] = *learned.truth;
    }
  }
  summary["resets"] = record.resets();
  summary["vision_restarts"] = facts.health.vision_restarts;
  for (const Sensor sensor : kAllSensors) {
    summary["health"][std::string(to_string(sensor))] = health_json(health_of(facts.health, sensor));
  }
  if (facts.health.map.state != SensorState::kAbsent) summary["health"]["map"] = health_json(facts.health.map);
  if (facts.health.trail.received > 0) summary["health"]["trail"] = health_json(facts.health.trail);
  return json_text(summary);
}

std::string inspection_json(const LoggedFlight& flight) {
  const Survey& survey = flight.survey;
  OrderedJson json{{"version", 1}, {"format", flight.log->facts().format}, {"sensors", OrderedJson::object()}};
  for (const Sensor sensor : kAllSensors) {
    if (!survey.has(sensor)) continue;
    const Cadence& cadence = survey.sensors[sensor];
    json["sensors"][std::string(to_string(sensor))] = {{"samples", cadence.samples},
                                                       {"rate_hz", cadence.rate_hz},
                                                       {"from_s", to_seconds(cadence.span.from)},
                                                       {"to_s", to_seconds(cadence.span.to)},
                                                       {"gaps", cadence.gaps},
                                                       {"longest_interval_s", cadence.longest_interval.length_s()},
                                                       {"skipped", flight.notes.skipped(sensor)}};
  }
  json["airborne_s"] = survey.airborne_s;
  const TimeSpan& imu = survey.sensors[Sensor::kImu].span;
  const auto within_log = [](Time time, Time end) {
    return time == end ? OrderedJson() : OrderedJson(to_seconds(time));
  };
  json["takeoff_s"] = survey.flights.empty() ? OrderedJson() : within_log(survey.flights.front().from, imu.from);
  json["landing_s"] = survey.flights.empty() ? OrderedJson() : within_log(survey.flights.back().to, imu.to);
  json["flights"] = OrderedJson::array();
  for (const TimeSpan& airborne : survey.flights) {
    json["flights"].push_back({{"from_s", to_seconds(airborne.from)}, {"to_s", to_seconds(airborne.to)}});
  }
  json["gnss_outages"] = OrderedJson::array();
  for (const TimeSpan& outage : survey.gnss_outages) {
    json["gnss_outages"].push_back({{"from_s", to_seconds(outage.from)}, {"to_s", to_seconds(outage.to)}});
  }
  json["gnss_delay_s"] = flight.config.gnss.delay_s;
  json["decimal_year"] = number_or_null(flight.config.decimal_year);
  if (flight.camera_clock) json["camera_clock"] = clock_json(*flight.camera_clock, flight.camera_offset);
  json["systems"] = OrderedJson::array();
  for (const System system : kAllSystems) {
    if (flight.can_run(system)) json["systems"].push_back(to_string(system));
  }
  json["faults"] = flight.faults;
  json["camera_faults"] = flight.camera_faults;
  json["warnings"] = flight.notes.warnings();
  return json_text(json);
}

}  // namespace godwit
