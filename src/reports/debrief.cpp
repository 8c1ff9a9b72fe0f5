#include "reports/debrief.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "reports/html_page.hpp"

namespace godwit {
namespace {

constexpr const char* kDebriefScript =
#include "debrief.js.inc"
    ;
constexpr Time kLongestTrackGap = std::chrono::milliseconds(1500);

/// Empty in a gap.
std::optional<Debrief::Point> point_at(const Debrief::Track& track, Time time) {
  const auto after = std::ranges::upper_bound(track, time, {}, &Debrief::Point::time);
  if (after == track.begin() || after == track.end()) return std::nullopt;
  const Debrief::Point& before = *std::prev(after);
  if (after->time - before.time > kLongestTrackGap) return std::nullopt;
  const double share = to_seconds(time - before.time) / to_seconds(after->time - before.time);
  return Debrief::Point{time, before.ne + share * (after->ne - before.ne), before.radius95_m};
}

/// Each is [t_s, east, north, distance from the reference, radius], and all but the time are null in a gap.
nlohmann::json debrief_rows(const Debrief::Track& track, const Debrief::Track& reference, const TimeSpan& span) {
  constexpr int kMostRows = 2000;
  const Time step = std::max<Time>((span.to - span.from) / kMostRows, std::chrono::milliseconds(500));
  const auto tenths = [](double value) { return std::round(10 * value) / 10; };
  nlohmann::json rows = nlohmann::json::array();
  for (Time time = span.from; time <= span.to && !track.empty(); time += step) {
    nlohmann::json& row =
        rows.emplace_back(nlohmann::json{tenths(to_seconds(time)), nullptr, nullptr, nullptr, nullptr});
    const std::optional<Debrief::Point> own = point_at(track, time);
    if (!own) continue;
    row[1] = tenths(own->ne.y());
    row[2] = tenths(own->ne.x());
    row[4] = tenths(own->radius95_m);
    if (const std::optional<Debrief::Point> other = point_at(reference, time))
      row[3] = tenths((own->ne - other->ne).norm());
  }
  return rows;
}

std::string switch_tests_html(const std::vector<SwitchTestScore>& scores) {
  if (scores.empty()) return "";
  std::vector<std::vector<std::string>> rows{{"From, s", "Lasted, s", "Flown, m", "Off at the end, m", "At worst, m",
                                              "Radius, m", "Inside it, %", "Autopilot from Godwit, m"}};
  const auto whole = [](double value) { return fmt::format("{:.0f}", value); };
  for (const SwitchTestScore& score : scores) {
    rows.push_back({whole(to_seconds(score.span.from)), whole(score.span.length_s()), whole(score.distance_m),
                    whole(score.final_m), whole(score.worst_m), whole(score.radius95_m), whole(score.inside_percent),
                    score.autopilot_apart_m ? whole(*score.autopilot_apart_m) : ""});
  }
  return html_element("h2", "Switch tests") +
         html_element("p", "Godwit against the fixes that it was not given. They are shaded above.") + html_table(rows);
}

}  // namespace

std::vector<SwitchTestScore> score_switch_tests(const Debrief& debrief) {
  std::vector<SwitchTestScore> scores;
  for (const TimeSpan& span : debrief.tests) {
    SwitchTestScore score{span};
    std::optional<Eigen::Vector2d> last_ne;
    int count = 0;
    for (const Debrief::Point& fix : debrief.gnss) {
      const std::optional<Debrief::Point> own =
          span.contains(fix.time) ? point_at(debrief.godwit, fix.time) : std::nullopt;
      if (!own) continue;
      score.distance_m += (own->ne - last_ne.value_or(own->ne)).norm();
      last_ne = own->ne;
      score.final_m = (own->ne - fix.ne).norm();
      score.worst_m = std::max(score.worst_m, score.final_m);
      score.radius95_m = own->radius95_m;
      score.inside_percent += ((score.final_m <= own->radius95_m ? 100 : 0) - score.inside_percent) / ++count;
      if (const auto its = point_at(debrief.autopilot, fix.time)) score.autopilot_apart_m = (its->ne - own->ne).norm();
    }
    if (count > 0) scores.push_back(score);
  }
  return scores;
}

std::string debrief_html(const Debrief& debrief) {
  const Debrief::Track& reference = debrief.truth.empty() ? debrief.gnss : debrief.truth;
  const Debrief::Track& longest = debrief.truth.empty() ? debrief.godwit : debrief.truth;
  if (longest.empty()) return "";
  const TimeSpan span{longest.front().time, longest.back().time};
  nlohmann::json data{{"godwit", debrief_rows(debrief.godwit, reference, span)},
                      {"autopilot", debrief_rows(debrief.autopilot, reference, span)},
                      {"gnss", debrief_rows(debrief.gnss, debrief.truth, span)},
                      {"truth", debrief_rows(debrief.truth, {}, span)},
                      {"tests", nlohmann::json::array()},
                      {"said_s", nlohmann::json::array()}};
  for (const TimeSpan& test : debrief.tests) data["tests"].push_back({to_seconds(test.from), to_seconds(test.to)});
  std::string timeline;
  for (const Debrief::Message& message : debrief.messages) {
    const double time_s = to_seconds(std::max(message.time, span.from));
    data["said_s"].push_back(time_s);
    timeline += fmt::format("<li><b>{:.1f} s</b> <i>{}</i> {}</li>\n", time_s, escape_markup(message.kind),
                            escape_markup(message.text));
  }
  return html_element("h2", "As it was flown") +
         html_chart("flown", "Godwit, the autopilot and GNSS on one map", true) +
         html_element("p", "Each triangle below is a message. Point at it to read it.") +
         html_chart("apart", "Each one's distance from the truth or from GNSS, against time") +
         switch_tests_html(score_switch_tests(debrief)) + html_element("h2", "Messages") +
         fmt::format("<ol id=\"timeline\">\n{}</ol>\n<script id=\"debrief\" type=\"application/json\">{}</script>\n",
                     timeline, data.dump());
}

std::string debrief_script() { return kDebriefScript; }

}  // namespace godwit
