#include "reports/run_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "files/config_file.hpp"
#include "reports/html_page.hpp"
#include "reports/track_formats.hpp"

namespace godwit {
namespace {

constexpr const char* kRunScript =
#include "run.js.inc"
    ;

std::string chart_number(std::optional<double> value) {
  return value && std::isfinite(*value) ? fmt::format("{:.3f}", *value) : "null";
}

std::string chart_rows(const std::vector<HistoryRow>& history) {
  constexpr auto kNames =
      std::to_array<std::string_view>({"t_s", "north_m", "east_m", "true_north_m", "true_east_m", "horizontal_m",
                                       "vertical_m", "attitude_deg", "radius95_m", "tracked_points", "map_fixes"});
  const LocalAxes axes(history.front().position);
  std::array<std::vector<std::string>, kNames.size()> columns;
  for (const HistoryRow& row : history) {
    const Eigen::Vector3d at = axes.position_l(row.position);
    const Eigen::Vector3d truly =
        row.true_position ? axes.position_l(*row.true_position) : Eigen::Vector3d::Constant(NAN);
    const PoseError error = row.error.value_or(PoseError{NAN});
    const std::array<std::optional<double>, kNames.size()> values{to_seconds(row.time - history.front().time),
                                                                  at.x(),
                                                                  at.y(),
                                                                  truly.x(),
                                                                  truly.y(),
                                                                  error.horizontal_m,
                                                                  error.vertical_m,
                                                                  error.attitude_deg,
                                                                  row.radius95_m,
                                                                  row.tracked_points,
                                                                  static_cast<double>(row.map_fixes)};
    for (std::size_t i = 0; i < values.size(); ++i) columns[i].push_back(chart_number(values[i]));
  }
  std::vector<std::string> members(kNames.size());
  for (std::size_t i = 0; i < kNames.size(); ++i)
    members[i] = fmt::format("\"{}\":[{}]", kNames[i], fmt::join(columns[i], ","));
  return fmt::format("{{{}}}", fmt::join(members, ",\n"));
}

// For each sensor that spoke, the times at which its state changed.
std::string chart_states(const std::vector<HistoryRow>& history) {
  std::vector<std::string> members;
  const auto add = [&](std::string_view name, auto state_in) {
    std::vector<std::string> changes;
    SensorState state = SensorState::kAbsent;
    for (const HistoryRow& row : history) {
      if (std::exchange(state, state_in(row)) == state_in(row)) continue;
      changes.push_back(fmt::format("[{:.3f},\"{}\"]", to_seconds(row.time - history.front().time), to_string(state)));
    }
    if (!changes.empty()) members.push_back(fmt::format("\"{}\":[{}]", name, fmt::join(changes, ",")));
  };
  for (const Sensor sensor : kAllSensors)
    add(to_string(sensor), [sensor](const HistoryRow& row) { return row.states[sensor]; });
  add("map", [](const HistoryRow& row) { return row.map_state; });
  return fmt::format("{{{}}}", fmt::join(members, ",\n"));
}

std::string chart_data(const RunRecord& record) {
  const std::vector<HistoryRow>& history = record.history();
  const double start_s = to_seconds(history.front().time);
  const std::optional<TimeSpan>& outage = record.outage();
  return fmt::format(
      R"({{"version":1,"start_s":{:.6f},"outage":{},"rows":{},"states":{}}})", start_s,
      outage ? fmt::format("[{:.3f},{:.3f}]", to_seconds(outage->from) - start_s, to_seconds(outage->to) - start_s)
             : "null",
      chart_rows(history), chart_states(history));
}

std::vector<Headline> run_headlines(const OutageScore& score, const OutageScore& flight) {
  std::vector<Headline> headlines{{fmt::format("{:.1f} m", score.final_error.horizontal_m), "final horizontal error"}};
  const auto add = [&](std::optional<double> value, int places, std::string_view unit, const char* label) {
    if (value) headlines.push_back({fmt::format("{:.{}f} {}", *value, places, unit), label});
  };
  add(score.horizontal_percent(), 2, "%", "of the distance flown");
  add(flight.worst_horizontal_m, 1, "m", "worst error of the whole flight");
  if (const auto inside = flight.share_inside_radius())
    add(std::floor(100 * *inside), 0, "%", "of it inside the radius");
  add(score.final_radius95_m, 1, "m", "final 95 % radius");
  add(score.final_error.vertical_size_m(), 1, "m", "final vertical error");
  add(score.final_error.attitude_deg, 2, "deg", "final attitude error");
  return headlines;
}

std::string health_table(const Health& health) {
  std::vector<std::vector<std::string>> rows{{"Sensor", "Last state", "Received", "Used", "Skipped", "Rejected"}};
  for (const Sensor sensor : kAllSensors) {
    const SensorHealth& one = health_of(health, sensor);
    rows.push_back({std::string(to_string(sensor)), std::string(to_string(one.state)), std::to_string(one.received),
                    std::to_string(one.used), std::to_string(one.skipped), std::to_string(one.rejected)});
  }
  return html_table(rows);
}

std::string camera_section(const RunFacts& facts) {
  std::string html = html_element("h2", "Camera") + html_chart("points", "Tracked points against time") +
                     html_element("p", fmt::format("Restarts of the odometry: {}.", facts.health.vision_restarts));
  if (facts.camera_clock) {
    html += html_element(
        "p",
        fmt::format("The gyro puts the offset of the camera's clock at {}. {} s was added to the stamps.",
                    describe_clock_match(*facts.camera_clock), seconds_text(facts.camera_offset.value_or(Time{}))));
  }
  return html;
}

}  // namespace

std::string describe_clock_match(const ClockMatch& match) {
  return fmt::format(
      "{:.3f} s ({}sigma {:.0f} ms; correlation {:.2f} over {} pairs of frames, and {:.2f} at best elsewhere)",
      to_seconds(match.offset), match.is_sure ? "" : "not sure: ", 1e3 * match.sigma_s, match.correlation, match.turns,
      match.rival_correlation);
}

std::string run_verdict(const RunRecord& record, System system) {
  std::string text = record.has_diverged() ? "Navigation diverged, and began anew. " : "";
  if (const std::optional<OutageScore>& score = record.score()) {
    const std::optional<double> percent = score->horizontal_percent();
    text +=
        fmt::format("{} ended {:.1f} m off after {:.2f} km {}{}.", to_string(system), score->final_error.horizontal_m,
                    score->distance_m / 1000, record.outage() ? "without GNSS" : "with no GNSS outage",
                    percent ? fmt::format(" ({:.2f} %)", *percent) : "");
  } else {
    text += fmt::format("{} ran with no truth to score it against.", to_string(system));
  }
  if (const std::optional<OutageScore>& flight = record.flight_score(); flight && record.score()) {
    const std::optional<double> inside = flight->share_inside_radius();
    text += fmt::format(
        " Over the whole flight it was at worst {:.1f} m off{}.", flight->worst_horizontal_m,
        inside ? fmt::format(", and inside its radius {:.0f} % of the time", std::floor(100 * *inside)) : "");
  }
  return text;
}

std::string run_report_html(const RunRecord& record, const RunFacts& facts) {
  const std::optional<OutageScore>& score = record.score();
  std::string body = html_element("p", run_verdict(record, facts.system));
  if (score && !facts.truth_source.empty())
    body += html_element("p", fmt::format("The truth is {}.", facts.truth_source));
  if (score) body += html_headlines(run_headlines(*score, record.flight_score().value_or(*score)));
  if (facts.home_miss_m)
    body += html_headlines({{fmt::format("{:.1f} m", *facts.home_miss_m), "from the recovery point at the end"}});
  body += html_warnings(facts.warnings);
  body += html_element("h2", "Track") + html_chart("track", "The estimated and true tracks", true);
  body += html_element("h2", "Error against time");
  if (record.outage()) body += html_element("p", "The GNSS outage is shaded.");
  body += html_chart("error", "Position error and the 95 % radius against time");
  if (score && score->final_error.attitude_deg) body += html_chart("attitude", "Attitude error against time");
  body += html_element("h2", "Sensor health") + html_chart("health", "Each sensor's state against time") +
          health_table(facts.health);
  body += html_element(
      "p", fmt::format("A skipped sample was impossible, unreadable or out of order; a rejected one was at odds "
                       "with the estimate. Jumps of the estimate: {}.",
                       record.resets()));
  if (facts.health.camera.received > 0) body += camera_section(facts);
  if (const SensorHealth& map = facts.health.map; map.state != SensorState::kAbsent) {
    body += html_element("h2", "Map") +
            html_element(
                "p",
                fmt::format(
                    "Of {} tries, {} gave a fix that was used, and are marked on the track. {} had no clear match, and "
                    "{} had one that was not yet confirmed or did not fit.",
                    map.received, map.used, map.skipped, map.rejected));
  }
  if (facts.system == System::kTight && !record.has_diverged()) {
    body += html_element("h2", "Calibration") +
            html_element("p",
                         "What this flight taught, ready to paste into a configuration. A flight with turns and "
                         "GNSS teaches the most.") +
            html_element("pre", calibration_yaml(facts.calibration));
  }
  Config used = facts.config;
  used.system = facts.system;
  body += "<details>" + html_element("summary", "Configuration") + html_element("pre", to_yaml(used)) + "</details>\n";
  return html_page("Godwit: " + facts.title, body, chart_data(record), kRunScript);
}

}  // namespace godwit
