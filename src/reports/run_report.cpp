#include "reports/run_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "files/config_file.hpp"
#include "reports/debrief.hpp"
#include "reports/html_page.hpp"
#include "reports/run_charts.hpp"
#include "reports/track_formats.hpp"

namespace godwit {
namespace {

constexpr const char* kRunScript =
#include "run.js.inc"
    ;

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

/// The first warning, or else what would most improve the result.
std::string advice_html(const RunRecord& record, const RunFacts& facts, bool has_tests) {
  const std::optional<OutageScore>& score = record.score();
  const SensorHealth& camera = facts.health.camera;
  std::string text = "Nothing failed, and no setting looks wrong.";
  if (!facts.warnings.empty()) {
    text = facts.warnings.front();
  } else if (!record.outage() && !has_tests) {
    text = "GNSS was never lost, so this says little. Give --deny-gnss takeoff+60, or run godwit sweep.";
  } else if (score && score->share_inside_radius().value_or(1) < 0.8) {
    text =
        "The truth was often outside the radius. If it was so with GNSS too, check the truth's clock and "
        "gnss.offset_sigma_m; otherwise run godwit calibrate.";
  } else if (camera.received == 0) {
    text = "No camera was used, so the error grows with any change of the wind. Give --images.";
  } else if (2 * camera.used < camera.received) {
    text = "Under half of the frames were of use. Move the slider to see them; check the focus, exposure and mount.";
  } else {
    return html_element("p", text);
  }
  return "<p class=\"advice\"><b>Fix first:</b> " + escape_markup(text) + "</p>\n";
}

std::string track_section(const std::optional<Backdrop>& backdrop, bool has_frames) {
  std::string html = html_element("h2", "Track");
  if (backdrop) {
    html += html_element("p", backdrop->is_map ? "It lies on the map that was given."
                                               : "It lies on a mosaic of the frames, each where the estimate put it.");
  }
  html += "<div class=\"pair\">" + html_chart("track", "The estimated and true tracks", true);
  if (has_frames) {
    html +=
        R"(<figure><canvas id="frame" role="img" aria-label="A frame and its tracks"></canvas><figcaption id="tracks"></figcaption></figure>)";
  }
  return html +
         R"(</div><label class="slider"><input id="moment" type="range" aria-label="Time"><output id="now"></output></label>)" +
         "\n";
}

std::string fixes_section(std::string_view title, const SensorHealth& tries) {
  return html_element("h2", title) +
         html_element("p",
                      fmt::format("Of {} tries, {} gave a fix that was used, and are marked on the track. {} had no "
                                  "clear match, and {} had one that was not yet confirmed or did not fit.",
                                  tries.received, tries.used, tries.skipped, tries.rejected));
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

std::string run_verdict(const RunRecord& record, const RunFacts& facts) {
  const System system = facts.system;
  const SensorHealth& camera = facts.health.camera;
  std::string text =
      camera.received > 0 && camera.used == 0 ? fmt::format("None of the {} frames was used. ", camera.received) : "";
  if (record.has_diverged()) text += "Navigation diverged, and began anew. ";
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

std::string run_report_html(const RunRecord& record, const RunFacts& facts, const RunAlbum* album,
                            const Debrief* debrief) {
  const std::optional<OutageScore>& score = record.score();
  const std::optional<Backdrop> backdrop = album != nullptr ? album->backdrop(record) : std::nullopt;
  const std::vector<SwitchTestScore> tests =
      debrief != nullptr ? score_switch_tests(*debrief) : std::vector<SwitchTestScore>();
  std::string verdict = run_verdict(record, facts);
  if (!score && !tests.empty()) {
    const SwitchTestScore& worst = *std::ranges::max_element(tests, {}, &SwitchTestScore::final_m);
    verdict = fmt::format(
        "In the worst switch test, Godwit ended {:.0f} m from GNSS after {:.1f} km, with a radius of {:.0f} m.",
        worst.final_m, worst.distance_m / 1000, worst.radius95_m);
  }
  std::string body = html_verdict(verdict) + advice_html(record, facts, !tests.empty());
  if (score && !facts.truth_source.empty())
    body += html_element("p", fmt::format("The truth is {}.", facts.truth_source));
  if (score) body += html_headlines(run_headlines(*score, record.flight_score().value_or(*score)));
  if (facts.home_miss_m)
    body += html_headlines({{fmt::format("{:.1f} m", *facts.home_miss_m), "from the recovery point at the end"}});
  if (!facts.warnings.empty()) body += html_warnings({facts.warnings.begin() + 1, facts.warnings.end()});
  if (debrief != nullptr) body += debrief_html(*debrief);
  body += track_section(backdrop, album != nullptr && !album->frames().empty());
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
  if (facts.health.map.state != SensorState::kAbsent) body += fixes_section("Map", facts.health.map);
  if (facts.health.trail.received > 0) body += fixes_section("Trail", facts.health.trail);
  if (facts.system == System::kTight && !record.has_diverged()) {
    body += html_element("h2", "Calibration");
    if (album != nullptr) {
      body += html_element("p", "Each value as it settled, in a band of two sigmas.") + "<div id=\"settling\"></div>\n";
    }
    body += html_element("p",
                         "What this flight taught, ready to paste into a configuration. A flight with turns and "
                         "GNSS teaches the most.") +
            html_element("pre", calibration_yaml(facts.calibration));
  }
  Config used = facts.config;
  used.system = facts.system;
  body += "<details>" + html_element("summary", "Configuration") + html_element("pre", to_yaml(used)) + "</details>\n";
  return html_page("Godwit: " + facts.title, body,
                   run_charts_json(record, facts.start.value_or(record.history().front().time), album, backdrop),
                   (debrief != nullptr ? debrief_script() : "") + kRunScript);
}

}  // namespace godwit
