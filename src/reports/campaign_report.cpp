#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "godwit/config.hpp"
#include "reports/campaign_outputs.hpp"
#include "reports/fault_table.hpp"
#include "reports/html_page.hpp"
#include "scoring/statistics.hpp"
#include "simulation/scenario/scenario_file.hpp"

namespace godwit {
namespace {

constexpr std::string_view kCampaignScript =
#include "campaign.js.inc"
    ;

using TableRows = std::vector<std::vector<std::string>>;

struct SystemRow {
  std::string name;
  SystemStatistics ours;
  std::optional<FinalDistributions> paper;
};

std::vector<SystemRow> system_rows(const CampaignResults& results) {
  std::vector<SystemRow> rows;
  for (const std::vector<FlightResult>& flights : results.by_system) {
    const System system = flights.front().system;
    rows.push_back({std::string(to_string(system)), statistics_of(flights, results.scenario.time),
                    paper_figures(results.scenario, system)});
  }
  return rows;
}

std::optional<Distribution> member_of(const std::optional<FinalDistributions>& finals,
                                      Distribution FinalDistributions::*member) {
  return finals ? std::optional((*finals).*member) : std::nullopt;
}

void add_cells(const std::optional<Distribution>& distribution, int decimals, std::vector<std::string>& row) {
  for (const auto member : {&Distribution::mean, &Distribution::deviation, &Distribution::extreme}) {
    row.push_back(distribution ? fmt::format("{:.{}f}", (*distribution).*member, decimals) : "-");
  }
}

/// A figure that the paper gives too.
std::string compared_table(const std::vector<SystemRow>& systems, std::string_view title,
                           Distribution FinalDistributions::*member, int decimals) {
  const bool has_paper = std::ranges::any_of(systems, [](const SystemRow& row) { return row.paper.has_value(); });
  TableRows rows{{std::string(title), "mean", "deviation", "extreme"}};
  if (has_paper) rows[0].insert(rows[0].end(), {"paper's mean", "paper's deviation", "paper's extreme"});
  for (const SystemRow& system : systems) {
    std::vector<std::string>& row = rows.emplace_back(1, system.name);
    add_cells(member_of(system.ours.final, member), decimals, row);
    if (has_paper) add_cells(member_of(system.paper, member), decimals, row);
  }
  return html_table(rows);
}

/// Empty if no system has the figure.
std::string own_table(const std::vector<SystemRow>& systems, std::string_view title,
                      std::optional<Distribution> SystemStatistics::*member, int decimals) {
  TableRows rows{{std::string(title), "mean", "deviation", "extreme"}};
  for (const SystemRow& system : systems) {
    if (system.ours.*member) add_cells(system.ours.*member, decimals, rows.emplace_back(1, system.name));
  }
  return rows.size() > 1 ? html_table(rows) : "";
}

std::string radius_section(const std::vector<SystemRow>& systems) {
  TableRows rows{
      {"During the outage", "truth inside the radius", "median radius, m", "median error, m", "their ratio"}};
  for (const SystemRow& system : systems) {
    if (const std::optional<RadiusHonesty>& radius = system.ours.radius) {
      rows.push_back({system.name, fmt::format("{:.1f} %", 100 * radius->coverage),
                      fmt::format("{:.1f}", radius->median_radius_m), fmt::format("{:.1f}", radius->median_error_m),
                      fmt::format("{:.2f}", radius->median_radius_m / radius->median_error_m)});
    }
  }
  if (rows.size() == 1) return "";
  return html_element("h2", "The 95 % radius") + html_table(rows) +
         html_chart("coverage", "The share of flights whose truth is inside the radius, against time") +
         html_element("p", "The normalised error is the RMS of the error over the sigma that the radius implies.") +
         html_chart("normalised", "The normalised error against time");
}

std::string nees_section(const std::vector<SystemRow>& systems) {
  TableRows rows{{"Mean NEES in the outage", kNeesNames[0], kNeesNames[1], kNeesNames[2]}};
  for (const SystemRow& system : systems) {
    if (!system.ours.nees) continue;
    std::vector<std::string>& row = rows.emplace_back(1, system.name);
    for (const double mean : *system.ours.nees) row.push_back(fmt::format("{:.2f}", mean));
  }
  if (rows.size() == 1) return "";
  return html_element("h2", "The covariance") +
         html_element("p",
                      "The NEES is the squared error over its covariance. A true covariance gives 3 on average, and "
                      "one that is too small gives more.") +
         html_table(rows) + html_chart("nees", "The mean NEES against time");
}

std::string comparison_line(const PairedTest& test) {
  std::string line = fmt::format("Against the other campaign, {} did better on {} of {} seeds", to_string(test.system),
                                 test.better, test.pairs.size());
  if (!test.pairs.empty()) line += fmt::format(", with {:.3g} times the error", test.ratio);
  if (test.p_value) line += fmt::format(" (p = {:.2g})", *test.p_value);
  if (test.failed + test.other_failed > 0)
    line += fmt::format("; {} more failed here, and {} there", test.failed, test.other_failed);
  return line + ".";
}

std::string_view what_it_is(System system) {
  switch (system) {
    case System::kIns:
      return "No camera. It reckons from airspeed and attitude, with the wind frozen when GNSS is lost.";
    case System::kVns:
      return "Visual odometry alone.";
    case System::kIaVns:
      return "Visual odometry, held to the inertial pitch, bank and altitude.";
    case System::kVins:
      return "The paper's system: an inertial filter and visual odometry, each feeding the other.";
    case System::kTight:
      return "Godwit's own: one filter over all sensors, which calibrates them, checks them and bounds its own error.";
  }
  return "";
}

std::string systems_html(const std::vector<SystemRow>& systems) {
  std::string html = "<dl>\n";
  for (const SystemRow& system : systems)
    html += html_element("dt", system.name) + html_element("dd", what_it_is(system.ours.system));
  return html + "</dl>\n";
}

std::string campaign_verdict(const std::vector<SystemRow>& systems) {
  const auto mean_m = [](const SystemRow& row) {
    return row.ours.final ? row.ours.final->horizontal_m.mean : INFINITY;
  };
  const SystemRow& best = *std::ranges::min_element(
      systems, {}, [&](const SystemRow& row) { return std::pair(row.ours.failed, mean_m(row)); });
  if (!best.ours.final) return "Every flight failed.";
  const std::string flights = best.ours.runs == 1
                                  ? "in its one flight"
                                  : fmt::format("on average over {} flights", best.ours.runs - best.ours.failed);
  return fmt::format("{} {}ended {:.0f} m off {}{}.", best.name, systems.size() > 1 ? "did best, and " : "",
                     mean_m(best), flights,
                     best.ours.failed > 0 ? fmt::format("; {} more failed", best.ours.failed) : "");
}

std::vector<std::string> failure_lines(const CampaignResults& results) {
  std::vector<std::string> lines;
  for (const std::vector<FlightResult>& flights : results.by_system) {
    for (const FlightResult& flight : flights) {
      if (flight.failure.empty()) continue;
      lines.push_back(fmt::format("{} failed on seed {}: {}.", to_string(flight.system), flight.seed, flight.failure));
    }
  }
  return lines;
}

}  // namespace

std::string campaign_report_html(const CampaignResults& results) {
  const std::vector<SystemRow> systems = system_rows(results);
  std::vector<Headline> headlines;
  for (const SystemRow& system : systems) {
    const SystemStatistics& ours = system.ours;
    headlines.push_back({ours.final ? fmt::format("{:.0f} m", ours.final->horizontal_m.mean) : "-",
                         fmt::format("{}: mean final error; {} runs, {} failed", system.name, ours.runs, ours.failed)});
  }
  std::string body =
      html_verdict(campaign_verdict(systems)) + systems_html(systems) +
      html_element("p",
                   "Errors are the estimate minus the truth at the end of the outage. The tables cover "
                   "the runs that did not fail. The paper is Gallo and Barrientos (2023), with 100 runs.");
  if (const auto pilot = results.scenario.pilot) {
    body += html_element("p", fmt::format("{} flew, and any other system rode along.", to_string(*pilot)));
  }
  if (results.scenario.odometry == OdometryKind::kPublished) {
    body += html_element("p", "The paper's systems had the odometry as it was published. tight always has its own.");
  }
  if (results.scenario.vision == Vision::kTracks)
    body += html_element("p", "Navigation had simulated tracks in place of frames.");
  for (const PairedTest& test : results.comparisons) body += html_element("p", comparison_line(test));
  body += html_headlines(headlines) + html_warnings(results.warnings()) + html_warnings(failure_lines(results));
  body += fault_section_html(results);
  body += html_element("p", "In the plots, a solid line is the mean, and the band is one deviation either side.");

  body += html_element("h2", "Horizontal error");
  body += compared_table(systems, "Final error, m", &FinalDistributions::horizontal_m, 1);
  body += own_table(systems, "Distance from the recovery point at the end, m", &SystemStatistics::home_miss_m, 1);
  body += html_chart("horizontal", "Horizontal error against time");
  body += html_chart("logarithmic", "Mean horizontal error against time, on a logarithmic scale");
  body += html_element("h2", "Against the distance flown");
  body += html_element("p", "The paper's percentages count the distance from time zero, with the part that had GNSS.");
  body +=
      compared_table(systems, "Error, % of the distance from the start", &FinalDistributions::percent_from_start, 3);
  body += compared_table(systems, "Distance from the start, m", &FinalDistributions::distance_from_start_m, 0);
  body += own_table(systems, "Error, % of the distance from the loss", &SystemStatistics::percent_from_loss, 3);
  body += own_table(systems, "Distance from the loss, m", &SystemStatistics::distance_from_loss_m, 0);
  body += html_element(
      "p",
      "Drift is the change of the error in the outage, over the true displacement. A mean far from zero is a bias.");
  body += own_table(systems, "Drift ahead, %", &SystemStatistics::along_percent, 3);
  body += own_table(systems, "Drift to the right, %", &SystemStatistics::across_percent, 3);
  body += html_element("h2", "Vertical error");
  body += compared_table(systems, "Final error, m", &FinalDistributions::vertical_m, 2);
  body += html_chart("vertical", "Vertical error against time");
  body += html_element("h2", "Attitude error");
  body += compared_table(systems, "Final error, deg", &FinalDistributions::attitude_deg, 3);
  body += html_chart("attitude", "Attitude error against time");
  body += radius_section(systems) + nees_section(systems);
  body += html_element("h2", "Single flights") + "<label>Seed <select id=\"seed\"></select></label>\n";
  body += html_chart("track", "The true and estimated tracks of one seed", true);
  body += "<details>" + html_element("summary", "The scenario") + html_element("pre", to_yaml(results.scenario)) +
          "</details>\n";
  return html_page("Campaign: " + results.scenario.name, body, campaign_plots_json(results), kCampaignScript);
}

std::string campaign_table_text(const CampaignResults& results) {
  constexpr std::string_view kRow = "{:<8}{:>6}{:>8}{:>14}{:>9}{:>15}{:>14}{:>14}\n";
  std::string text = "Final errors:\n" + fmt::format(kRow, "system", "runs", "failed", "horizontal m", "worst m",
                                                     "% of distance", "attitude deg", "paper's m");
  for (const SystemRow& system : system_rows(results)) {
    const auto cell = [](const std::optional<Distribution>& distribution, int decimals,
                         double Distribution::*member = &Distribution::mean) {
      return distribution ? fmt::format("{:.{}f}", (*distribution).*member, decimals) : "-";
    };
    const std::optional<Distribution> horizontal_m = member_of(system.ours.final, &FinalDistributions::horizontal_m);
    text += fmt::format(kRow, system.name, system.ours.runs, system.ours.failed, cell(horizontal_m, 1),
                        cell(horizontal_m, 1, &Distribution::extreme), cell(system.ours.percent_from_loss, 3),
                        cell(member_of(system.ours.final, &FinalDistributions::attitude_deg), 3),
                        cell(member_of(system.paper, &FinalDistributions::horizontal_m), 0));
    if (const std::optional<Distribution>& miss_m = system.ours.home_miss_m) {
      text += fmt::format("  ends {:.1f} m from the recovery point on average\n", miss_m->mean);
    }
    const SystemStatistics& ours = system.ours;
    if (ours.along_percent && ours.across_percent) {
      text += fmt::format("  drifts {:+.3f} % ahead and {:+.3f} % to the right, with deviations of {:.3f} and {:.3f}\n",
                          ours.along_percent->mean, ours.across_percent->mean, ours.along_percent->deviation,
                          ours.across_percent->deviation);
    }
    if (ours.radius && ours.nees) {
      text += fmt::format(
          "  is inside its radius {:.0f} % of the time, with a NEES of {:.1f} (position, velocity, attitude)\n",
          100 * ours.radius->coverage, fmt::join(*ours.nees, ", "));
    }
  }
  for (const PairedTest& test : results.comparisons) text += comparison_line(test) + "\n";
  text += fault_table_text(results);
  for (const std::string& line : failure_lines(results)) text += line + "\n";
  return text;
}

}  // namespace godwit
