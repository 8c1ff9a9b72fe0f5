#include "reports/sweep_outputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <vector>

#include "reports/html_page.hpp"

namespace godwit {
namespace {

using SweepJson = nlohmann::ordered_json;
using SweepRows = std::vector<std::vector<std::string>>;
using Drifts = std::vector<const OutageDrift*>;

constexpr const char* kSweepScript =
#include "sweep.js.inc"
    ;

Drifts drifts_of(const SweepResults& results, bool is_without_camera) {
  Drifts drifts;
  for (const SweptOutage& outage : results.outages) {
    if (!is_without_camera) drifts.push_back(&outage.drift);
    if (is_without_camera && outage.without_camera) drifts.push_back(&*outage.without_camera);
  }
  return drifts;
}

/// Over the outages that have a figure.
struct ErrorSpread {
  std::size_t count = 0;
  double median = NAN;
  double worst = NAN;
};

ErrorSpread spread_over(const Drifts& drifts, const auto& figure_of) {
  std::vector<double> values;
  for (const OutageDrift* drift : drifts) {
    if (const double value = figure_of(*drift); std::isfinite(value)) values.push_back(value);
  }
  if (values.empty()) return {};
  std::ranges::sort(values);
  return {values.size(), (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2, values.back()};
}

ErrorSpread final_errors(const Drifts& drifts) {
  return spread_over(drifts, [](const OutageDrift& drift) { return drift.score.final_error.horizontal_m; });
}

ErrorSpread spread_after(const Drifts& drifts, double elapsed_s, double DriftPoint::*figure) {
  return spread_over(drifts, [&](const OutageDrift& drift) -> double {
    // An outage's last row may come just short of its length.
    const auto after = std::ranges::lower_bound(drift.curve, elapsed_s - 0.2, {}, &DriftPoint::elapsed_s);
    if (after == drift.curve.end()) return NAN;
    if (after == drift.curve.begin() || after->elapsed_s <= elapsed_s) return (*after).*figure;
    const DriftPoint& before = *(after - 1);
    return std::lerp(before.*figure, (*after).*figure,
                     (elapsed_s - before.elapsed_s) / (after->elapsed_s - before.elapsed_s));
  });
}

std::string metres_cell(std::optional<double> value_m) {
  return value_m && std::isfinite(*value_m) ? fmt::format("{:.{}f}", *value_m, *value_m < 100 ? 1 : 0) : "-";
}

SweepRows horizon_rows(const SweepResults& results) {
  SweepRows rows{{"After", "outages", "median, m", "worst, m", "radius, m"}};
  if (results.has_camera()) rows[0].insert(rows[0].end(), {"no camera, m", "its worst, m"});
  const Drifts own = drifts_of(results, false);
  for (const int elapsed_s : {10, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200}) {
    const ErrorSpread error = spread_after(own, elapsed_s, &DriftPoint::horizontal_m);
    if (error.count == 0) break;
    rows.push_back({elapsed_s < 60 ? fmt::format("{} s", elapsed_s) : fmt::format("{} min", elapsed_s / 60),
                    std::to_string(error.count), metres_cell(error.median), metres_cell(error.worst),
                    metres_cell(spread_after(own, elapsed_s, &DriftPoint::radius95_m).median)});
    if (!results.has_camera()) continue;
    const ErrorSpread blind = spread_after(drifts_of(results, true), elapsed_s, &DriftPoint::horizontal_m);
    rows.back().insert(rows.back().end(), {metres_cell(blind.median), metres_cell(blind.worst)});
  }
  return rows;
}

SweepRows outage_rows(const SweepResults& results) {
  SweepRows rows{{"Lost at", "for, s", "for, km", "error, m", "radius, m"}};
  if (results.has_camera()) rows[0].emplace_back("no camera, m");
  for (const SweptOutage& outage : results.outages) {
    const OutageScore& score = outage.drift.score;
    rows.push_back({fmt::format("+{:.1f}", to_seconds(outage.span.from - results.log_start)),
                    fmt::format("{:.0f}", score.span.length_s()), fmt::format("{:.2f}", score.distance_m / 1000),
                    metres_cell(score.final_error.horizontal_m), metres_cell(score.final_radius95_m)});
    if (outage.without_camera)
      rows.back().push_back(metres_cell(outage.without_camera->score.final_error.horizontal_m));
  }
  return rows;
}

/// Empty for a system with no radius.
std::optional<double> share_inside(const Drifts& drifts) {
  OutageScore all{.final_radius95_m = drifts.front()->score.final_radius95_m};
  for (const OutageDrift* drift : drifts) {
    all.rows += drift->score.rows;
    all.rows_inside_radius += drift->score.rows_inside_radius;
  }
  return all.share_inside_radius();
}

SweepJson drift_json(const OutageDrift& drift) {
  const OutageScore& score = drift.score;
  return {{"distance_m", score.distance_m},
          {"horizontal_m", score.final_error.horizontal_m},
          {"horizontal_percent", score.horizontal_percent().value_or(NAN)},
          {"worst_horizontal_m", score.worst_horizontal_m},
          {"radius95_m", score.final_radius95_m.value_or(NAN)},
          {"inside_radius95", score.share_inside_radius().value_or(NAN)},
          {"diverged", drift.has_diverged}};
}

std::string sweep_plots_json(const SweepResults& results) {
  const auto rounded = [](double value) { return std::round(100 * value) / 100; };
  SweepJson json{{"version", 1}};
  for (const SweptOutage& outage : results.outages)
    json["starts_s"].push_back(to_seconds(outage.span.from - results.log_start));
  for (const bool is_without_camera : {false, true}) {
    for (const OutageDrift* drift : drifts_of(results, is_without_camera)) {
      SweepJson curve = SweepJson::array();
      for (const DriftPoint& at : drift->curve)
        curve.push_back(
            {rounded(at.elapsed_s), rounded(at.distance_m), rounded(at.horizontal_m), rounded(at.radius95_m)});
      json[is_without_camera || !results.has_camera() ? "blind" : "seeing"].push_back(std::move(curve));
    }
  }
  return json.dump();
}

}  // namespace

std::string sweep_summary_json(const SweepResults& results) {
  SweepJson json{{"version", 1}, {"system", to_string(results.system)}, {"warnings", results.warnings}};
  for (const SweptOutage& outage : results.outages) {
    SweepJson entry{{"from_s", to_seconds(outage.span.from)}, {"to_s", to_seconds(outage.drift.score.span.to)}};
    entry.update(drift_json(outage.drift));
    if (outage.without_camera) entry["without_camera"] = drift_json(*outage.without_camera);
    json["outages"].push_back(std::move(entry));
  }
  return json.dump(2, ' ', false, SweepJson::error_handler_t::replace) + "\n";
}

/// What assets/sweep.js plots.
std::string sweep_report_html(const SweepResults& results) {
  const Drifts own = drifts_of(results, false);
  std::vector<Headline> headlines{{metres_cell(final_errors(own).median) + " m", "median final error"},
                                  {metres_cell(final_errors(own).worst) + " m", "worst final error"}};
  if (const std::optional<double> inside = share_inside(own))
    headlines.push_back({fmt::format("{:.0f} %", std::floor(100 * *inside)), "of the time inside the radius"});
  if (results.has_camera())
    headlines.push_back({metres_cell(final_errors(drifts_of(results, true)).worst) + " m", "worst without the camera"});
  std::string body = html_verdict(sweep_verdict(results)) + html_headlines(headlines) + html_warnings(results.warnings);
  body += html_element("p", fmt::format("The truth is {}. Each thin line is one outage. The median is drawn while "
                                        "three or more still last.",
                                        results.truth_source));
  body += html_element("h2", "Against the time without GNSS") +
          html_chart("time", "Error and radius against the time without GNSS", true) +
          html_table(horizon_rows(results));
  body += html_element("h2", "Against the distance without GNSS") +
          html_chart("distance", "Error and radius against the distance without GNSS", true);
  body += html_element("h2", "Against the moment of the loss") +
          html_element("p", "To see one in full, replay the log with its time after --deny-gnss.") +
          html_chart("start", "Final error and radius against the moment of the loss") +
          html_table(outage_rows(results));
  return html_page("Sweep: " + results.title, body, sweep_plots_json(results), kSweepScript);
}

std::string sweep_verdict(const SweepResults& results) {
  const Drifts own = drifts_of(results, false);
  const double longest_m = spread_over(own, [](const OutageDrift& drift) { return drift.score.distance_m; }).worst;
  std::string text =
      fmt::format("Over {} losses of GNSS, for up to {:.2f} km, {} ended {} m off at the median and {} m at worst{}.",
                  own.size(), longest_m / 1000, to_string(results.system), metres_cell(final_errors(own).median),
                  metres_cell(final_errors(own).worst), results.has_camera() ? "" : ", with no camera");
  if (results.has_camera()) {
    const ErrorSpread blind = final_errors(drifts_of(results, true));
    text +=
        fmt::format(" Without the camera it was {} m and {} m.", metres_cell(blind.median), metres_cell(blind.worst));
  }
  return text;
}

std::string sweep_table_text(const SweepResults& results) {
  std::string text;
  for (const std::vector<std::string>& row : horizon_rows(results)) {
    for (std::size_t i = 0; i < row.size(); ++i) text += fmt::format("{:>{}}", row[i], i < 2 ? 8 : i < 5 ? 11 : 14);
    text += "\n";
  }
  return text;
}

}  // namespace godwit
